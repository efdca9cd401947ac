"""Cuts a failing scenario down to what makes it fail."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import ceil

from fireboost_sim.judge import Violation
from fireboost_sim.plant import Variation
from fireboost_sim.scenario import Scenario

MOST_TRIES = 120
AFTERMATH_S = 3  # kept after the violation, for the plots


def shrink(
    scenario: Scenario, violation: Violation, judge: Callable[[Scenario], list[Violation]]
) -> tuple[Scenario, Violation]:
    """Keeps each simplification under which the same invariant still breaks."""
    scenario = _ended_after(scenario, violation)
    tried: set[Scenario] = set()
    while len(tried) < MOST_TRIES:
        simpler = next((each for each in _simplifications(scenario) if each not in tried), None)
        if simpler is None:
            break
        tried.add(simpler)
        for found in judge(simpler):
            if found.invariant == violation.invariant:
                scenario, violation = _ended_after(simpler, found), found
    return scenario, violation


def _ended_after(scenario: Scenario, violation: Violation) -> Scenario:
    end_s = min(scenario.duration_s, ceil(violation.time_s) + AFTERMATH_S)
    return replace(scenario, duration_s=end_s, events=tuple(e for e in scenario.events if e.at_s < end_s))


def _simplifications(scenario: Scenario) -> Iterator[Scenario]:
    """The boldest first."""
    events = scenario.events
    if scenario.variation != Variation():
        yield replace(scenario, variation=Variation())
    if scenario.tick_offset_s:
        yield replace(scenario, tick_offset_s=0.0)
    if scenario.self_test_at_s is not None:
        yield replace(scenario, self_test_at_s=None)
    for index in range(len(events)):
        yield replace(scenario, events=events[:index] + events[index + 1 :])
    varied = scenario.variation.changed()
    for name in varied:
        yield replace(scenario, variation=Variation(**{key: varied[key] for key in varied if key != name}))
    for index, event in enumerate(events):
        if event.lasts_s is not None and not event.press:
            staying = replace(event, lasts_s=None)
            yield replace(scenario, events=(*events[:index], staying, *events[index + 1 :]))
