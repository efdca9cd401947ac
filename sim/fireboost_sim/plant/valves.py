"""The two valves that the board works, as they travel, stick and leak."""

from collections.abc import Mapping
from math import sqrt

from fireboost_sim.plant.parts import Parts

TEST_VALVE_TRAVEL_S = 0.3  # a solenoid
PRIORITY_VALVE_K = 300.0  # a 3/4 in ball valve, in L/min per root bar


class Valves:
    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self.priority_opening = 1.0
        self.test_opening = 0.0
        self.set_faults({})

    def set_faults(self, faults: Mapping[str, float]) -> None:
        parts = self._parts
        self._priority_moves = parts.has_priority_valve and "priority_valve_stuck" not in faults
        self._test_moves = parts.test_k > 0 and "test_valve_stuck" not in faults
        self._travel_s = max(parts.travel_s, faults.get("priority_valve_slow", 0.0))
        self._stops_at = faults.get("priority_valve_jams", 0.0)
        self._seat_k = faults.get("priority_valve_leak", 0.0) / sqrt(parts.everyday_kpa / 100)

    def step(self, dt_s: float, taps_open: bool, test_open: bool) -> bool:
        """Returns whether a valve moved."""
        priority, test = self.priority_opening, self.test_opening
        if self._priority_moves and priority != taps_open:
            moved = _travel(priority, taps_open, dt_s, self._travel_s)
            self.priority_opening = max(moved, min(priority, self._stops_at))
        if self._test_moves and test != test_open:
            self.test_opening = _travel(test, test_open, dt_s, TEST_VALVE_TRAVEL_S)
        return priority != self.priority_opening or test != self.test_opening

    def behind_priority_valve(self, taps_k: float) -> float:
        """The K of the taps and the valve in series. A ball valve throttles late in its travel."""
        opening = self.priority_opening
        if taps_k == 0 or opening == 1:
            return taps_k
        valve_k = self._seat_k + (PRIORITY_VALVE_K / sqrt(opening**-4 - 1) if opening > 1e-6 else 0.0)
        return 1 / sqrt(taps_k**-2 + valve_k**-2) if valve_k else 0.0


def _travel(opening: float, to_open: bool, dt_s: float, travel_s: float) -> float:
    share = dt_s / travel_s
    return min(1.0, opening + share) if to_open else max(0.0, opening - share)
