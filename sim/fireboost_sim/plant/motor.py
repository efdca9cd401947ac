"""The motor and the pump's shaft through time: speed, current, power and the heat left in the pump."""

from math import pi, sqrt

from fireboost_sim.plant.parts import Parts

RAD_S_PER_RPM = pi / 30
DRY_LOAD = 0.15  # of the shaft power with water
COASTING_FRICTION = 0.03  # of rated torque
STATOR_LOSS = 0.2  # of rated power, at rated current
DRIVE_EFFICIENCY = 0.96

# With no motor named, these turn shaft power into a likely current.
UNNAMED_EFFICIENCY = 0.75
UNNAMED_W_PER_A = sqrt(3) * 230 * 0.8

WATER_C = 30.0
WATER_W_PER_K_LPM = 4186 / 60
CASING_J_PER_K = 6000.0  # a litre of water in 4 kg of iron
CASING_W_PER_K = 3.0


class Motor:
    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self.speed = 0.0  # as a share of the pump's test speed
        self.current_a = self.power_w = 0.0
        self.pump_temperature_c = WATER_C
        self.volts = 1.0  # of the mains, as a share of their rating

    @property
    def rated_a(self) -> float:
        """An unnamed motor is taken to be large enough."""
        parts = self._parts
        if parts.motor:
            return parts.motor.rated_a
        speed = max(1.0, parts.max_hz / parts.rated_hz)
        most_w = max(
            parts.pump.shaft_w(share * parts.pump.max_flow_lpm * speed, speed) for share in (0, 1, 2)
        )
        return 1.2 * most_w / UNNAMED_EFFICIENCY / UNNAMED_W_PER_A

    def steady_speed(self, hz: float, pump_lpm: float) -> float:
        parts = self._parts
        if parts.motor is None:
            return hz / parts.rated_hz
        strength = self._flux(hz) ** 2
        rpm = parts.motor.steady_rpm(
            hz, lambda rpm: parts.pump.shaft_w(pump_lpm, rpm / parts.test_rpm) / strength
        )
        return rpm / parts.test_rpm

    def _flux(self, hz: float) -> float:
        """As a share of what full mains give. Near the rated frequency the drive has no volts in hand."""
        wanted = min(hz / self._parts.rated_hz, 1.0)
        return self.volts / wanted if wanted > self.volts else 1.0

    def step(self, dt_s: float, hz: float, pump_lpm: float, primed: bool) -> None:
        """At 0 Hz the drive's output is off, and the motor coasts."""
        shaft_w = 0.0
        if hz or self.speed:
            parts = self._parts
            if parts.motor is None:
                self.speed = hz / parts.rated_hz
            shaft_w = parts.pump.shaft_w(pump_lpm, self.speed) * (1.0 if primed else DRY_LOAD)
            if parts.motor is None:
                self.power_w = shaft_w / UNNAMED_EFFICIENCY
                volts_share = min(self.speed or 1.0, self.volts)
                self.current_a = self.power_w / UNNAMED_W_PER_A / volts_share
            else:
                self._turn(dt_s, hz, shaft_w)
        rise_k = self.pump_temperature_c - WATER_C + shaft_w * dt_s / CASING_J_PER_K
        cooling = (CASING_W_PER_K + WATER_W_PER_K_LPM * pump_lpm) * dt_s / CASING_J_PER_K
        self.pump_temperature_c = WATER_C + rise_k / (1 + cooling)

    def _turn(self, dt_s: float, hz: float, shaft_w: float) -> None:
        """Both torques are taken as linear in the new speed, which is stable however small the inertia."""
        parts, model = self._parts, self._parts.motor
        assert model
        rpm = self.speed * parts.test_rpm
        inertia = parts.inertia_kg_m2 * RAD_S_PER_RPM / dt_s  # these three are in N m per rpm
        load = shaft_w / (RAD_S_PER_RPM * rpm * rpm) if rpm > 1 else 0.0
        if hz:
            field_rpm = hz * model.rpm_per_hz
            slip_rpm = field_rpm - rpm or 1e-9
            flux = self._flux(hz) if self.volts < 1 else 1.0
            pull = flux * flux * model.torque_nm(hz, field_rpm - slip_rpm) / slip_rpm
            rpm = (inertia * rpm + pull * field_rpm) / (inertia + pull + load)
            self.current_a = flux * model.current_a(hz, rpm)
            across_gap_w = pull * (field_rpm - rpm) * field_rpm * RAD_S_PER_RPM
            power_w = across_gap_w + STATOR_LOSS * model.rated_w * (self.current_a / model.rated_a) ** 2
            self.power_w = power_w / DRIVE_EFFICIENCY if power_w > 0 else 0.0
        else:
            rpm = max(0.0, (inertia * rpm - COASTING_FRICTION * model.rated_nm) / (inertia + load))
            self.current_a = self.power_w = 0.0
        self.speed = rpm / parts.test_rpm
