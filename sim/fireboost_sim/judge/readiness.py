"""Invariants 6 and 8: the board does not say "ready" while a head would go short.

What its instruments show at once, it must own up to at once. A hidden fault has until the next self-test.
"""

from math import inf

from fireboost_sim.judge import capacity
from fireboost_sim.judge.witness import BLINDING, REACTION_S, Witness
from fireboost_sim.plant import Plant

OWN_UP_S = 30.0
TOO_QUIET = 0.5  # of its design flow: a head that gives less would close no switch and move no meter much
TEST_TAKES_S = 90.0  # of a quiet house, from when a self-test falls due
LEAST_NOTICE_S = 5.0  # a fault may need this long to be confirmed, even if the test ends sooner
NOTICEABLE_WEAR = 0.9  # the self-test's mark is 95% of the curve, measured with some error
NOTICEABLE_DRIFT = 0.15  # of the pump's highest pressure


class Candour:
    """Invariant 8."""

    def __init__(self, plant: Plant, witness: Witness) -> None:
        self._plant, self._witness = plant, witness
        self._untrue_s = 0.0

    def check(self) -> str | None:
        witness = self._witness
        why = witness.ready and not witness.latched and self._plain_trouble()
        self._untrue_s = self._untrue_s + witness.dt_s if why else 0.0
        if self._untrue_s > OWN_UP_S:
            return f"The controller said ready for {OWN_UP_S:.0f} s, although {why}."
        return None

    def _plain_trouble(self) -> str | None:
        plant, parts, faults = self._plant, self._plant.parts, self._plant.faults
        if not self._witness.bus_works:
            return "it cannot reach the drive"
        if plant.drive.fault:
            return "the drive has tripped"
        if plant.sensors.tamper:
            return "the sprinklers' stop valve is shut"
        if plant.sensors.tank_low:
            return "the tank holds less than a fire needs"
        if plant.pressure_kpa > 0.8 * parts.everyday_kpa or self._witness.mode == "test":
            return None
        if any(name in faults for name in (*BLINDING, "pressure_drift")):
            return None  # a hidden fault
        head = plant.network.curve(plant.network.quietest_head)
        if head.flow_lpm(plant.pressure_kpa) < min(TOO_QUIET * head.needed_lpm, parts.switch_lpm):
            return "there is too little pressure for an open head to close the flow switch"
        return None


class Announcement:
    """Invariant 6."""

    def __init__(self, plant: Plant, witness: Witness, self_test_at_s: float) -> None:
        self._plant, self._witness = plant, witness
        self._test_at_s = self._due_s = self_test_at_s
        self._fault: str | None = None
        self._fault_since_s = inf
        self._busy = False
        self._quiet_since_s = 0.0
        self._test_began_s: float | None = None
        self._tested = False
        self._owed_from_s = inf

    def check(self) -> str | None:
        witness, now_s = self._witness, self._witness.now_s
        if witness.changed:
            self._take_in_events()
        if self._busy or witness.latched or not witness.alive:
            self._quiet_since_s = now_s
            if not witness.alive and not self._tested:
                self._due_s = max(self._due_s, now_s + self._test_at_s)  # a restart may lose the count
        self._follow_the_test()
        if self._fault is None or not (witness.ready and witness.alive):
            return None
        if now_s >= self._owed_from_s and now_s - witness.booted_s > LEAST_NOTICE_S:
            return f"The controller still said ready after a self-test, although {self._fault}."
        overdue_s = now_s - max(self._due_s, self._quiet_since_s)
        if overdue_s > TEST_TAKES_S and self._fault_since_s <= self._due_s:
            return f"The controller still said ready when its self-test was overdue, although {self._fault}."
        return None

    def _follow_the_test(self) -> None:
        witness, now_s = self._witness, self._witness.now_s
        if witness.mode == "self_test":
            if self._test_began_s is None:
                self._test_began_s = now_s
        elif self._test_began_s is not None:
            if self._quiet_since_s < self._test_began_s:
                self._tested = True
                if self._fault_since_s < self._test_began_s:
                    self._owed_from_s = max(now_s + REACTION_S, self._fault_since_s + LEAST_NOTICE_S)
                else:
                    self._due_s = self._test_began_s + self._plant.parts.self_test_s
            self._test_began_s = None

    def _take_in_events(self) -> None:
        plant = self._plant
        self._quiet_since_s = self._witness.now_s
        self._busy = any(event.fault in (None, "smoke") for event in plant.active) or plant.outlet_k > 0
        fault = self._defeating_fault()
        if fault != self._fault:
            self._fault, self._fault_since_s, self._owed_from_s = fault, self._witness.now_s, inf
        if fault is None:
            self._fault_since_s = inf

    def _defeating_fault(self) -> str | None:
        """Only those that the fitted parts can reveal."""
        plant, parts, faults = self._plant, self._plant.parts, self._plant.faults
        if "tank_empty" in faults or "suction_valve_shut" in faults:
            return "the pump has no water"
        by_test_valve = {
            "flow_switch_dead": "the flow switch is dead",
            "sprinkler_valve_shut": "the sprinklers' stop valve is shut",
            "riser_switch_dead": parts.riser_switch_kpa and "the riser switch is dead",
        }
        for name, words in by_test_valve.items():
            if name in faults and words and parts.test_k:
                return words
        supply, variation = plant.water.supply, parts.variation
        shutoff_kpa = parts.pump.a * (parts.fire_hz / parts.rated_hz) ** 2
        drift, worn = faults.get("pressure_drift", 0.0), supply.head_ratio < 1
        if drift > NOTICEABLE_DRIFT * shutoff_kpa and len(faults) == 1:
            return "the pressure sensor reads far too high"
        if drift > 0 or faults.get("inlet_pressure", 0.0) > 0:
            return None  # two faults can cancel
        worn = worn and supply.head_ratio * variation.pump_head * variation.pressure_gain <= NOTICEABLE_WEAR
        choked = parts.test_k and faults.get("strainer_blocked", 0.0) > NOTICEABLE_DRIFT * shutoff_kpa
        top_hz = min(parts.max_hz, faults.get("drive_clamped", inf))
        if worn or (choked and len(faults) == 1) or top_hz < parts.fire_hz - 1:
            feeds = capacity.can_feed(plant, supply, plant.network.hardest_heads, top_hz, supply.head_ratio)
            return None if feeds else capacity.WEAK_PUMP
        return None
