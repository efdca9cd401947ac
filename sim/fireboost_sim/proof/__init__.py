"""The proof for one house: every single fault is tried, and each lost fire names what would save it."""

from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from fireboost_sim.batches import batches_of, each
from fireboost_sim.judge import Violation
from fireboost_sim.judge.delivery import OUTCOMES, Outcome
from fireboost_sim.proof.cases import Author, Case
from fireboost_sim.run import Simulation, simulate
from fireboost_sim.scenario import Scenario
from fireboost_sim.site import Site

LOST = ("unseen", "failed")
LONGEST_SHUT_IN_S = 120
UNDER_WAY_S = 4


class House(NamedTuple):
    site: Site
    settings: dict[str, Any]


@dataclass(frozen=True)
class Trial:
    case: Case
    outcome: Outcome
    causes: list[str]  # of a shortfall that was not the controller's
    violations: list[Violation]
    time_to_flow_s: float | None
    false_alarm: bool
    saved_by: str | None = None  # the first upgrade with which the fire was not lost

    @property
    def lost(self) -> bool:
        return self.outcome in LOST

    @property
    def why(self) -> str:
        said = [found.message for found in self.violations if found.invariant in (1, 7) or not self.lost]
        return " ".join(
            said or [f"It went short, as {cause}." for cause in self.causes] or ["No alarm sounded."]
        )


@dataclass(frozen=True)
class Proved:
    trials: list[Trial]

    @property
    def counts(self) -> dict[str, int]:
        counted = Counter(trial.outcome for trial in self.trials)
        return {outcome: counted[outcome] for outcome in OUTCOMES}

    @property
    def findings(self) -> list[Trial]:
        """Lost fires, and runs that broke some other safety rule."""
        return [trial for trial in self.trials if trial.lost or trial.violations]

    @property
    def false_alarms(self) -> list[str]:
        return list(dict.fromkeys(trial.case.blow.fault for trial in self.trials if trial.false_alarm))

    @property
    def verdict(self) -> Literal["pass", "warn", "fail"]:
        return "fail" if any(trial.lost for trial in self.trials) else "warn" if self.findings else "pass"


@dataclass(frozen=True)
class Proof:
    house: House
    upgrades: dict[str, House]  # by the parts that each adds, the cheapest first

    def cases(self) -> list[Case]:
        site, settings = self.house
        return Author(site, settings["fire_hz"], settings["max_hz"], self._testing_s()).cases()

    def run(
        self,
        cases: Sequence[Case],
        executor: Executor | None = None,
        on_progress: Callable[[list[Trial]], None] | None = None,
    ) -> Proved:
        trials: list[Trial] = []
        for done in each(self.try_batch, batches_of(cases), executor):
            trials += done
            if on_progress:
                on_progress(trials)
        return Proved(sorted(trials, key=lambda trial: trial.case.number))

    def try_batch(self, cases: Sequence[Case]) -> list[Trial]:
        return [self._try(case) for case in cases]

    def _try(self, case: Case) -> Trial:
        result = simulate(*self.house, case.scenario)
        assert result.outcome, "every case's fire lasts past its deadline"
        saved_by = self._saved_by(case.scenario) if result.outcome in LOST else None
        false_alarm = result.false_alarm_at_s is not None
        causes = list(result.excused_s)
        return Trial(
            case, result.outcome, causes, result.violations, result.time_to_flow_s, false_alarm, saved_by
        )

    def _saved_by(self, scenario: Scenario) -> str | None:
        """One that delivers is better than one that only does all that is then possible."""
        second_best = None
        for parts, house in self.upgrades.items():
            outcome = simulate(*house, scenario).outcome
            if outcome == "delivered":
                return parts
            if outcome == "impossible":
                second_best = second_best or parts
        return second_best

    def _testing_s(self) -> float:
        """How far into a self-test it is most in a fire's way: found by running one."""
        simulation = Simulation(*self.house, Scenario(LONGEST_SHUT_IN_S, self_test_at_s=0))
        for second in range(LONGEST_SHUT_IN_S if self.house.site.valves.test_k else 0):
            simulation.run_until(second)
            if simulation.plant.valves.test_opening:
                return second + UNDER_WAY_S
        return UNDER_WAY_S
