"""Watches a plant, simulated or in real time, and gives the run's trace and verdict."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple, TextIO

from fireboost_sim.judge import Judge, Violation
from fireboost_sim.judge.delivery import Outcome
from fireboost_sim.plant import Event, Plant
from fireboost_sim.scenario import MOST_EVENTS, Scenario
from fireboost_sim.trace import COLUMNS, History, Trace

LOOK_S = 0.1
DENSE_RUN_S = 3600  # a longer run's file has one row a second


class Span(NamedTuple):
    """How long an event went on. What the controller does or says takes no time."""

    name: str
    begin_s: float
    end_s: float


@dataclass(frozen=True)
class Result:
    violations: list[Violation]
    outcome: Outcome | None  # of the fire; None if no head was open for long enough to tell
    false_alarm_at_s: float | None  # with no outlet opened and no button pressed before it
    excused_s: dict[str, float]  # how long sprinklers went short past their deadline, by its cause
    short_s: float  # how long they went short, for any reason
    history: History  # every row of a run of up to 1000 s; of a longer one, its highs and lows
    close_ups: list[History]  # every row round the first few fires and violations
    final: dict[str, Any]
    marks: list[tuple[float, str]]
    spans: list[Span]
    faults_seen: list[str]
    heads: list[str]  # every sprinkler that opened
    most_heads: list[str]  # the largest set that was open at once
    latched_at_s: float | None
    time_to_flow_s: float | None
    peak_kpa: float
    starts: int
    energy_wh: float
    fire_hz: float
    seed: int
    scenario: Scenario


class Observer:
    def __init__(self, plant: Plant, scenario: Scenario, trace_file: TextIO | None = None) -> None:
        self._plant, self._scenario = plant, scenario
        test_at_s = plant.parts.self_test_s if scenario.self_test_at_s is None else scenario.self_test_at_s
        self.judge = Judge(plant, test_at_s)
        self._trace = Trace(trace_file)
        self._looks = 0
        self._looks_a_row = 1 if scenario.duration_s <= DENSE_RUN_S else 10
        self._next_look_s = 0.0
        self._began_s: dict[Event, float] = {}  # of each that is going on
        self._spans: list[Span] = []
        self._most_heads: frozenset[str] = frozenset()
        self._needed_lpm = self._short_s = 0.0
        self._primed, self._provoked = True, False
        self._false_alarm_at_s: float | None = None
        self._violations = 0
        self._marked: Counter[str] = Counter()
        self._heads: set[str] = set()
        self.marks: list[tuple[float, str]] = []
        self._latched_at_s: float | None = None
        self.faults_seen: list[str] = []

    def mark(self, text: str) -> None:
        """Each text has its own limit, so that a month of one cannot crowd out a fire."""
        self._marked[text] += 1
        if self._marked[text] <= MOST_EVENTS:
            now_s = round(self._plant.time_s, 2)
            self.marks.append((now_s, text))
            self._spans.append(Span(text, now_s, now_s))

    def observe(self, mode: str, latched: bool, ready: bool, alive: bool) -> None:
        """Call after every step. While the board is down, `alive` is False and the rest is ignored."""
        plant = self._plant
        if plant.time_s < self._next_look_s:
            return
        self._next_look_s = (int(plant.time_s / LOOK_S + 0.01) + 0.99) * LOOK_S
        if not alive:
            mode, latched, ready = "off", False, False
        self.judge.observe(mode, latched, ready, alive)
        self._notice(latched)
        if self.judge.witness.changed:
            self._mark_events()
            self._follow_heads()
        row = (
            plant.time_s,
            mode,
            plant.frequency_hz,
            plant.pressure_kpa,
            plant.flow_lpm,
            plant.sprinkler_flow_lpm,
            plant.current_a,
            self._needed_lpm,
            plant.tap_flow_lpm,
            plant.pump_flow_lpm,
            plant.speed_rpm,
            plant.power_w,
            plant.tank_l,
            plant.motor.pump_temperature_c,
            plant.valves.priority_opening,
            plant.sensors.flow_switch,
            plant.on_backup,
            ready,
            plant.wiring.alarm,
            plant.water.riser_kpa,
            plant.sensors.riser_switch,
        )
        self._trace.add(row, self._looks % self._looks_a_row == 0)
        self._looks += 1

    def _mark_events(self) -> None:
        now_s, before = round(self._plant.time_s, 2), self._began_s
        self._began_s = {event: before.get(event, now_s) for event in self._plant.active}
        ended = {event: began_s for event, began_s in before.items() if event not in self._began_s}
        self._spans += self._spans_until_now(ended)
        self.marks += [(now_s, event.describe(began=False)) for event in ended if not event.press]
        self.marks += [(now_s, event.describe(began=True)) for event in self._began_s if event not in before]

    def _spans_until_now(self, began_s: dict[Event, float]) -> list[Span]:
        now_s = round(self._plant.time_s, 2)
        return [
            Span(event.name, at_s, at_s if event.is_momentary else now_s) for event, at_s in began_s.items()
        ]

    def _follow_heads(self) -> None:
        plant, heads = self._plant, self._plant.open_heads
        needed_lpm = plant.network.curve(heads).needed_lpm if heads else 0.0
        self._provoked = self._provoked or bool(heads or plant.outlet_k or "fire" in plant.pressed)
        if needed_lpm > self._needed_lpm:
            self._trace.close_up()
        self._needed_lpm = needed_lpm
        self._heads |= heads
        self._most_heads = max(self._most_heads, heads, key=len)

    def _notice(self, latched: bool) -> None:
        """Of the step just made, so before the events that begin now."""
        plant = self._plant
        if plant.sprinkler_flow_lpm < self._needed_lpm:
            self._short_s += LOOK_S
        if self._primed and not plant.water.supply.primed and not plant.has("tank_empty"):
            self.mark("tank runs dry")
        if latched and self._latched_at_s is None:
            self._latched_at_s = round(plant.time_s, 2)
            self._trace.close_up()
        if (latched or plant.wiring.alarm) and not self._provoked and self._false_alarm_at_s is None:
            self._false_alarm_at_s = round(plant.time_s, 2)
        if len(self.judge.violations) > self._violations:
            self._trace.close_up()
        self._primed, self._violations = plant.water.supply.primed, len(self.judge.violations)

    def result(self) -> Result:
        plant, delivery = self._plant, self.judge.delivery
        return Result(
            violations=list(self.judge.violations.values()),
            outcome=delivery.outcome,
            false_alarm_at_s=self._false_alarm_at_s,
            excused_s={why: round(seconds, 1) for why, seconds in delivery.excused_s.items()},
            short_s=round(self._short_s, 1),
            history=self._trace.history(),
            close_ups=self._trace.close_ups(),
            final=dict(zip(COLUMNS, self._trace.last, strict=False)),
            marks=list(self.marks),
            spans=sorted(self._spans + self._spans_until_now(self._began_s), key=lambda span: span.begin_s),
            faults_seen=list(self.faults_seen),
            heads=sorted(self._heads),
            most_heads=sorted(self._most_heads),
            latched_at_s=self._latched_at_s,
            time_to_flow_s=delivery.time_to_flow_s,
            peak_kpa=plant.peak_kpa,
            starts=plant.starts,
            energy_wh=plant.energy_wh,
            fire_hz=plant.parts.fire_hz,
            seed=plant.seed,
            scenario=self._scenario,
        )
