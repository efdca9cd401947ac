"""The eight invariants, judged from the plant's true state. Nothing here imports the firmware."""

from dataclasses import dataclass

from fireboost_sim.judge.delivery import Delivery
from fireboost_sim.judge.latch import Latch
from fireboost_sim.judge.limits import Limits, PumpCare
from fireboost_sim.judge.readiness import Announcement, Candour
from fireboost_sim.judge.witness import Witness
from fireboost_sim.plant import Plant

INVARIANTS = {
    1: "An open sprinkler has its design flow within 15 s and keeps it, if the plant can give it.",
    2: "Pressure and frequency stay within their limits.",
    3: "No fire run begins without a sprinkler flowing, a switch signalling or a person asking.",
    4: "Nothing but STOP ends a fire run.",
    5: "Outside a fire, the pump never runs dry or shut in for long.",
    6: "A fault that defeats fire duty is announced by the next self-test at the latest.",
    7: "The alarm sounds within 30 s of a sprinkler opening.",
    8: "The controller never says ready while it can see that a sprinkler would go short.",
    0: "The firmware raises no exception and never starves its watchdog.",
}


@dataclass(frozen=True)
class Violation:
    invariant: int
    time_s: float
    message: str


class Judge:
    """Keeps the first violation of each invariant, since later ones mostly follow from it."""

    def __init__(self, plant: Plant, self_test_at_s: float) -> None:
        self._plant = plant
        self.witness = Witness(plant)
        self._latch = Latch(plant, self.witness)
        self.delivery = Delivery(plant, self.witness)
        self._checks = (
            (3, self._latch.check_start),
            (4, self._latch.check_end),
            (1, self.delivery.check_water),
            (7, self.delivery.check_alarm),
            (2, Limits(plant, self.witness).check),
            (5, PumpCare(plant, self.witness).check),
            (6, Announcement(plant, self.witness, self_test_at_s).check),
            (8, Candour(plant, self.witness).check),
        )
        self.violations: dict[int, Violation] = {}

    def observe(self, mode: str, latched: bool, ready: bool, alive: bool) -> None:
        """Takes what the controller shows the household. Call it about every 0.1 s."""
        self.witness.update(mode, latched, ready, alive)
        for invariant, check in self._checks:
            message = check()
            if message:
                self.record(invariant, message)

    def record(self, invariant: int, message: str) -> None:
        self.violations.setdefault(invariant, Violation(invariant, round(self._plant.time_s, 2), message))
