"""Many random runs, judged by the invariants, on any concurrent.futures executor."""

from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from fireboost_sim.batches import batches_of, each
from fireboost_sim.campaign.generate import random_scenario
from fireboost_sim.campaign.shrink import shrink
from fireboost_sim.judge import Violation
from fireboost_sim.judge.delivery import OUTCOMES
from fireboost_sim.run import simulate
from fireboost_sim.scenario import Scenario
from fireboost_sim.site import Site

MANY_FAULTS = 3


@dataclass(frozen=True)
class Failure:
    run: int
    violation: Violation
    scenario: Scenario


@dataclass
class Tally:
    runs: int = 0
    simulated_s: float = 0.0
    fires: int = 0  # runs in which a sprinkler opened
    faults: Counter[str] = field(default_factory=Counter)  # runs with each
    excused: Counter[str] = field(default_factory=Counter)  # runs in which each cause kept water from a head
    failures: list[Failure] = field(default_factory=list)
    outcomes: Counter[tuple[int, str]] = field(default_factory=Counter)  # of fires, by their number of faults

    def outcomes_with(self, faults: int | None = None) -> dict[str, int]:
        """Of the fires with this many faults, or of all."""
        counts = range(MANY_FAULTS + 1) if faults is None else [faults]
        return {outcome: sum(self.outcomes[count, outcome] for count in counts) for outcome in OUTCOMES}

    def delivered_share(self, faults: int | None = None) -> float | None:
        outcomes = self.outcomes_with(faults)
        return round(outcomes["delivered"] / sum(outcomes.values()), 4) if any(outcomes.values()) else None

    def add(self, other: "Tally") -> None:
        self.runs += other.runs
        self.simulated_s += other.simulated_s
        self.fires += other.fires
        self.faults += other.faults
        self.excused += other.excused
        self.failures += other.failures
        self.outcomes += other.outcomes


@dataclass(frozen=True)
class Campaign:
    site: Site
    settings: dict[str, Any]
    seed: int
    on_boot: Callable[[Any], object] | None = None  # for seeding bugs; a pool needs it to pickle

    def run(
        self, runs: int, executor: Executor | None = None, on_progress: Callable[[Tally], None] | None = None
    ) -> Tally:
        """The result does not depend on the executor, or on the order in which runs finish."""
        tally = Tally()
        for done in each(self.run_batch, batches_of(range(runs)), executor):
            tally.add(done)
            if on_progress:
                on_progress(tally)
        tally.failures.sort(key=lambda failure: (failure.run, failure.violation.time_s))
        return tally

    def run_batch(self, numbers: Sequence[int]) -> Tally:
        tally = Tally()
        for number in numbers:
            scenario = random_scenario(self.site, self.seed, number)
            result = simulate(self.site, self.settings, scenario, on_boot=self.on_boot)
            faults = Counter({event.fault for event in scenario.events if event.fault})
            failures = [Failure(number, violation, scenario) for violation in result.violations]
            excused = Counter(result.excused_s.keys())
            count = min(len(faults.keys() - {"smoke"}), MANY_FAULTS)
            outcomes: Counter[tuple[int, str]] = Counter([(count, result.outcome)] if result.outcome else [])
            tally.add(Tally(1, scenario.duration_s, bool(result.heads), faults, excused, failures, outcomes))
        return tally

    def shrink_all(self, failures: list[Failure], executor: Executor | None = None) -> list[Failure]:
        return sorted(each(self.shrink, failures, executor), key=lambda failure: failure.run)

    def shrink(self, failure: Failure) -> Failure:
        run = partial(simulate, self.site, self.settings, on_boot=self.on_boot)
        scenario, violation = shrink(failure.scenario, failure.violation, lambda tried: run(tried).violations)
        return Failure(failure.run, violation, scenario)


def most_varied(failures: list[Failure], count: int) -> list[Failure]:
    """The failures most worth reading: each invariant in turn, its shortest scenarios first."""
    seen: Counter[int] = Counter()
    ranked = []
    for failure in sorted(failures, key=lambda failure: len(failure.scenario.events)):
        ranked.append((seen[failure.violation.invariant], failure))
        seen[failure.violation.invariant] += 1
    return [failure for _, failure in sorted(ranked, key=lambda pair: pair[0])[:count]]
