"""The water from the pump to the outlets: the vessel's pressure, the riser's, and the flows that follow.

pump -+- vessel, relief
      +- meter -+- priority valve - taps
                +- stop valve - check valve - flow switch -+- heads
                                                           +- drains, relief
"""

from collections.abc import Callable
from copy import copy
from math import sqrt

from fireboost_sim.plant.network import ROOT_STEP, SprinklerCurve
from fireboost_sim.plant.parts import Parts
from fireboost_sim.plant.stores import RiserPipes, Vessel
from fireboost_sim.plant.supply import Supply
from fireboost_sim.site.riser import CRACKS_AT

BALANCE_LPM = 0.002  # how closely a step must conserve water
STILL_BALANCE_LPM = 1e-5  # the same while under 1 L/min runs: a few drops empty a full riser
RISER_RELIEF_LPM_PER_KPA = 0.1  # a small valve, for the water's expansion
MOST_COAST = 4.0  # times a head's steady flow: the water's momentum cannot empty the pipe under a head
WARMS_K_PER_S = 0.02
UNBOUNDED = 1e3  # root kPa


class Water:
    """Each step solves for the pressures at its end (backward Euler), so it is stable with any vessel."""

    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self.supply = Supply(parts)
        self.vessel = Vessel(parts.vessel_l, parts.precharge_kpa, parts.everyday_kpa)
        self.pipes = RiserPipes(parts.pipes_l, parts.pipes_give_l_per_kpa)
        self.pressure_kpa = parts.everyday_kpa
        self.riser_kpa = parts.charged_kpa

        # What valves and faults set. Each K is in L/min per root bar.
        self.heads: SprinklerCurve | None = None
        self.taps_k = 0.0  # after the meter and the priority valve
        self.drain_k = 0.0  # from the riser: the test valve, the manual outlet and leaks
        self.back_k = 0.0  # back through the pump's check valve
        self.riser_open = True  # the stop valve
        self.stop_valve_loss = 0.0  # kPa per (L/min)^2, while it is open only a crack
        self.riser_checked = parts.riser_check_kpa > 0  # water cannot come back
        self.warming_to_k = 0.0

        self.pump_lpm = self.sprinkler_lpm = self.taps_lpm = self.relief_lpm = 0.0
        self.switch_lpm = 0.0  # into the riser; negative while trapped air pushes water back
        self.riser_relief_lpm = 0.0
        self._tee_kpa = self.pressure_kpa
        self._minutes = self._vessel_before_l = self._riser_before_l = 0.0
        self._follows = self._coasting_lpm = 0.0

    def twin(self) -> "Water":
        twin = copy(self)
        twin.supply, twin.vessel, twin.pipes = copy(self.supply), copy(self.vessel), copy(self.pipes)
        return twin

    def step(self, dt_s: float, speed: float) -> None:
        """`speed` is the pump's, as a share of its test speed."""
        supply, self._minutes = self.supply, dt_s / 60
        supply.turn(dt_s, speed, self.pump_lpm)
        riser_stirs = self.heads is not None or self.drain_k or self.pipes.warmed_k != self.warming_to_k
        riser_stirs = riser_stirs or self.riser_relief_lpm
        vessel_stirs = self.taps_k or self.back_k or supply.shutoff_kpa > self.pressure_kpa or self.relief_lpm
        if riser_stirs or vessel_stirs or not self.vessel.settled or self._branch_flows():
            self._move(dt_s, bool(riser_stirs))
        else:
            self.pump_lpm = self.sprinkler_lpm = self.taps_lpm = self.switch_lpm = 0.0
        back_lpm = self.back_k * sqrt(self.pressure_kpa) / 10 if self.back_k else 0.0
        supply.draw(self._minutes, self.pump_lpm - back_lpm)

    def _move(self, dt_s: float, riser_stirs: bool) -> None:
        pipes, vessel_kpa, riser_kpa = self.pipes, self.pressure_kpa, self.riser_kpa
        self._vessel_before_l = self.vessel.holds(vessel_kpa)[0]
        self._riser_before_l = pipes.holds(riser_kpa)[0]
        self.vessel.exchange_heat(dt_s, self._vessel_before_l, vessel_kpa)
        if pipes.warmed_k != self.warming_to_k:
            most_k = WARMS_K_PER_S * dt_s
            pipes.warmed_k = min(max(self.warming_to_k, pipes.warmed_k - most_k), pipes.warmed_k + most_k)
        # The water's inertia: the heads' flow follows its steady value with a lag.
        self._follows = dt_s / (dt_s + self.heads.lag_s) if self.heads is not None else 0.0
        self._coasting_lpm = (1 - self._follows) * self.sprinkler_lpm
        running = self.sprinkler_lpm + self.taps_lpm + self.pump_lpm > 1
        balance_lpm = BALANCE_LPM if running else STILL_BALANCE_LPM

        # The check valve most likely stays as it was. If the answer says otherwise, the other one holds.
        if self.riser_open and (self.switch_lpm > 0 or not self.riser_checked):
            _solve(self._joined, riser_kpa, balance_lpm)
            if self.riser_checked and (self.switch_lpm < 0 or not self.riser_kpa):
                self._part(vessel_kpa, riser_kpa, True, balance_lpm)
        else:
            self._part(self._tee_kpa, riser_kpa, riser_stirs, balance_lpm)
            if self._branch_flows():
                _solve(self._joined, riser_kpa, balance_lpm)

    def _branch_flows(self) -> bool:
        """Whether water would pass between the vessel's side and the riser."""
        over_kpa = self._tee_kpa - self.riser_kpa
        if self.riser_checked:
            return self.riser_open and over_kpa > CRACKS_AT * self._parts.riser_check_kpa + 0.01
        return self.riser_open and abs(over_kpa) > 0.01

    def _part(self, tee_kpa: float, riser_kpa: float, riser_stirs: bool, balance_lpm: float) -> None:
        """With no flow between the vessel's side and the riser."""
        self.riser_kpa, self.sprinkler_lpm = riser_kpa, 0.0
        if riser_stirs:
            _solve(self._riser_takes, riser_kpa, STILL_BALANCE_LPM)
        self.switch_lpm = 0.0
        _solve(self._vessel_lacks, tee_kpa, balance_lpm)

    # Each of these takes a pressure and sets what follows from it. It returns the flow by which that is
    # out of balance, and that flow's slope against the pressure.

    def _riser_takes(self, kpa: float) -> tuple[float, float]:
        held_l, slope = self.pipes.holds(kpa)
        root = sqrt(kpa)
        lpm = (held_l - self._riser_before_l) / self._minutes + self.drain_k * root / 10
        per_root, heads = self.drain_k / 10, self.heads
        self.riser_kpa, self.sprinkler_lpm, self.riser_relief_lpm = kpa, 0.0, 0.0
        if heads is not None:
            index = int(root / ROOT_STEP)
            below_lpm = heads[index]
            steepness = (heads[index + 1] - below_lpm) / ROOT_STEP
            steady_lpm = below_lpm + steepness * (root - index * ROOT_STEP)
            if self._coasting_lpm < MOST_COAST * steady_lpm:
                self.sprinkler_lpm = self._follows * steady_lpm + self._coasting_lpm
                per_root += self._follows * steepness
            else:
                self.sprinkler_lpm = (self._follows + MOST_COAST) * steady_lpm
                per_root += (self._follows + MOST_COAST) * steepness
        slope = slope / self._minutes + per_root / (2 * root + 1e-9)
        if kpa > self._parts.relief_kpa and self._parts.riser_check_kpa:
            self.riser_relief_lpm = RISER_RELIEF_LPM_PER_KPA * (kpa - self._parts.relief_kpa)
            slope += RISER_RELIEF_LPM_PER_KPA
        return lpm + self.sprinkler_lpm + self.riser_relief_lpm, slope

    def _vessel_lacks(
        self, tee_kpa: float, riser_lpm: float = 0.0, riser_slope: float = 0.0
    ) -> tuple[float, float]:
        parts = self._parts
        root = sqrt(tee_kpa) if tee_kpa > 0 else 0.0
        self._tee_kpa, self.taps_lpm = tee_kpa, self.taps_k * root / 10
        metered_lpm = self.taps_lpm + riser_lpm
        metered_slope = riser_slope + self.taps_k / (20 * root + 1e-9)
        meter_kpa_per_lpm = parts.meter_loss * abs(metered_lpm)
        kpa = tee_kpa + meter_kpa_per_lpm * metered_lpm
        self.pressure_kpa = kpa = kpa if kpa > 0 else 0.0
        held_l, slope = self.vessel.holds(kpa)
        self.pump_lpm, pump_slope = self.supply.gives(kpa)
        lpm = (held_l - self._vessel_before_l) / self._minutes + metered_lpm - self.pump_lpm
        slope = slope / self._minutes + pump_slope
        if self.back_k:
            lpm += self.back_k * sqrt(kpa) / 10
            slope += self.back_k / (20 * sqrt(kpa) + 1e-9)
        self.relief_lpm = 0.0
        if kpa > parts.relief_kpa:
            self.relief_lpm = parts.relief_lpm_per_kpa * (kpa - parts.relief_kpa)
            slope += parts.relief_lpm_per_kpa
        return lpm + self.relief_lpm, metered_slope + slope * (1 + 2 * meter_kpa_per_lpm * metered_slope)

    def _joined(self, riser_kpa: float) -> tuple[float, float]:
        """The riser's pressure gives its flow, and the losses on the way give the vessel's pressure."""
        parts = self._parts
        lpm, slope = self._riser_takes(riser_kpa)
        throttled = self.stop_valve_loss * abs(lpm)
        self.switch_lpm, tee_kpa, tee_slope = lpm, riser_kpa + throttled * lpm, 1 + 2 * throttled * slope
        if self.riser_checked:
            tee_kpa += parts.riser_check_kpa * parts.valve_opening(lpm)
            if 0 < lpm < parts.valves_open_lpm:
                tee_slope += parts.riser_check_kpa * (1 - CRACKS_AT) / parts.valves_open_lpm * slope
        elif parts.riser_check_kpa:  # stuck open, it is still in the way
            share = max(-1.0, min(1.0, lpm / parts.valves_open_lpm))
            tee_kpa += parts.riser_check_kpa * share * abs(share)
            if abs(share) < 1:
                tee_slope += 2 * parts.riser_check_kpa * abs(share) / parts.valves_open_lpm * slope
        lacks_lpm, lacks_slope = self._vessel_lacks(tee_kpa, lpm, slope / tee_slope)
        return lacks_lpm, lacks_slope * tee_slope


def _solve(excess: Callable[[float], tuple[float, float]], kpa: float, balance_lpm: float) -> None:
    """Ends with a call at the pressure that balances it, or at none.

    Newton's method inside a bracket, on the pressure's root, in which the outlets are nearly linear.
    """
    low, high, root = -1.0, UNBOUNDED, sqrt(kpa) if kpa > 0 else 0.0
    for tries in range(100):
        lpm, slope = excess(root * root)
        if -balance_lpm < lpm < balance_lpm or (lpm > 0 and not root):
            return
        if lpm > 0:
            high = root
        else:
            low = root
        tried = root - lpm / (2 * root * slope) if root else 1.0
        if tried > 2 * root + 1:
            tried = 2 * root + 1
        if tried <= 0 and low < 0:
            root = 0.0
        else:
            circling = tries > 5 and tries % 2 and high < UNBOUNDED  # as it can round the vessel's precharge
            root = tried if low < tried < high and not circling else (max(low, 0.0) + high) / 2
