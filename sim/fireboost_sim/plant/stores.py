"""What holds water under pressure: the vessel and the pipes, with the air in each."""

ATMOSPHERE_KPA = 101.325
ADIABATIC = 1.4  # air that has no time to exchange heat keeps p V^1.4
AIR_SETTLES_S = 100.0  # so that a change of under about 3 min is nearer that than Boyle's law
PIPE_GIVE_L_PER_KPA = 0.0002  # of the pipes round the pump, which swell a little
WATER_SWELLS_PER_K = 3e-4


class Vessel:
    """Its air cools as it expands and warms as it is squeezed, and then drifts back to the room's warmth."""

    def __init__(self, volume_l: float, precharge_kpa: float, kpa: float) -> None:
        self._precharge_kpa = precharge_kpa
        self.resize(volume_l, kpa)

    def resize(self, volume_l: float, kpa: float) -> None:
        """With its air at the room's warmth."""
        self.volume_l = volume_l
        self._boyle = volume_l * (self._precharge_kpa + ATMOSPHERE_KPA)  # volume x absolute pressure
        air_l = min(volume_l, self._boyle / (kpa + ATMOSPHERE_KPA))
        self._adiabat = self._boyle * air_l ** (ADIABATIC - 1)
        self.settled = True

    def holds(self, kpa: float) -> tuple[float, float]:
        """The litres of water in it and its pipes after a quick change to this pressure, and litres a kPa."""
        absolute_kpa = kpa + ATMOSPHERE_KPA
        air_l = (self._adiabat / absolute_kpa) ** (1 / ADIABATIC)
        if air_l >= self.volume_l:
            return PIPE_GIVE_L_PER_KPA * kpa, PIPE_GIVE_L_PER_KPA
        held_l = self.volume_l - air_l + PIPE_GIVE_L_PER_KPA * kpa
        return held_l, air_l / (ADIABATIC * absolute_kpa) + PIPE_GIVE_L_PER_KPA

    def exchange_heat(self, dt_s: float, held_l: float, kpa: float) -> None:
        air_l = self.volume_l - held_l + PIPE_GIVE_L_PER_KPA * kpa
        gap = self._boyle * abs(air_l) ** (ADIABATIC - 1) - self._adiabat
        self._adiabat += gap * dt_s / (AIR_SETTLES_S + dt_s)
        self.settled = abs(gap) < 5e-4 * self._adiabat


class RiserPipes:
    """Thin pockets of air keep the water's warmth, so they follow Boyle's law."""

    def __init__(self, volume_l: float, give_l_per_kpa: float) -> None:
        self.volume_l, self._give_l_per_kpa = volume_l, give_l_per_kpa
        self.air_l = 0.0  # at atmospheric pressure
        self.warmed_k = 0.0

    def holds(self, kpa: float) -> tuple[float, float]:
        """The litres in them beyond what they hold with no pressure, and litres a kPa."""
        squeezed = ATMOSPHERE_KPA / (kpa + ATMOSPHERE_KPA)
        swollen_l = self.volume_l * WATER_SWELLS_PER_K * self.warmed_k
        held_l = self._give_l_per_kpa * kpa + self.air_l * (1 - squeezed) - swollen_l
        return held_l, self._give_l_per_kpa + self.air_l * squeezed / (kpa + ATMOSPHERE_KPA)
