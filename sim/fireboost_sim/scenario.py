"""The scenario file: what happens to the house, and when."""

import json
from dataclasses import dataclass, field, fields
from math import inf
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from fireboost_sim.errors import InputError
from fireboost_sim.plant import FAULTS, Event, Plant, Variation
from fireboost_sim.site import Site, parse_toml
from fireboost_sim.site.fields import Count, Duration, Flow, KFactor, Misplaced, Table, Text, Volume
from fireboost_sim.site.reading import LARGEST_FILE_MB, choose_from
from fireboost_sim.text import read_text
from fireboost_sim.units import KINDS, parse_quantity, split_quantity

FORMAT = 1
LONGEST_DAYS = 31
MOST_EVENTS = 20_000
MOST_AT_ONCE = 200
LARGEST_SEED = 2**63 - 1
# The least and the most that a fault's amount can be, in our own units.
AMOUNTS = {
    "ratio": (0.001, 1.0),
    "flow": (0.001, 1000.0),
    "volume": (0.001, 1000.0),
    "frequency": (10.0, 400.0),
    "pressure": (-1000.0, 1000.0),
    "time": (0.1, 120.0),
    "temperature": (1.0, 90.0),
}


@dataclass(frozen=True)
class Scenario:
    duration_s: float
    events: tuple[Event, ...] = ()
    seed: int = 0
    self_test_at_s: float | None = None
    tick_offset_s: float = 0.0
    variation: Variation = field(default_factory=Variation)
    tank_l: float | None = None  # at the start; None is full


def _word(written: object) -> object:
    return (
        written.strip().lower().replace("-", "_").replace(" ", "_") if isinstance(written, str) else written
    )


def _amount(written: object, kind: str) -> float:
    if kind != "ratio":
        amount, unit = parse_quantity(written, kind), f" {KINDS[kind].unit}"
    else:
        parts = split_quantity(written) if isinstance(written, str) and len(written) < 40 else None
        if parts is None or parts[1] != "%":
            raise ValueError('this should be a percentage. Write it in quotes, such as "80 %".')
        amount, unit = parts[0] / 100, ""
    least, most = AMOUNTS[kind]
    if not least <= amount <= most:
        span = f"{least:g} to {most:g}{unit}" if unit else f"{least:.1%} to {most:.0%}"
        raise ValueError(f"this is out of range. Keep it within {span}.")
    return amount


class EventTable(Table):
    at_s: Duration = Field(alias="at", ge=0, description="When it begins.")
    lasts_s: Duration | None = Field(None, alias="lasts", ge=0.05, description="Without it, the event stays.")
    draw_lpm: Flow | None = Field(
        None, alias="draw", gt=0, le=10_000, description="A tap that gives this at everyday pressure."
    )
    open: Text | None = Field(None, description="The node whose sprinkler opens.")
    fault: Annotated[Text, BeforeValidator(_word)] | None = Field(None, description="The fault's name.")
    press: Annotated[Literal["fire", "stop"], BeforeValidator(_word)] | None = Field(
        None, description="The button that is held."
    )
    outlet_k: KFactor | None = Field(
        None, alias="outlet", gt=0, le=10_000, description="The test outlet is opened to this K."
    )
    amount: Any = Field(None, description="How bad the fault is, where it has a size.")

    @field_validator("fault")
    @classmethod
    def _is_known(cls, fault: str) -> str:
        if fault not in FAULTS:
            remedy = f"{choose_from(fault, FAULTS)} The manual's simulation.md lists every fault."
            raise ValueError(f"there is no fault called {fault!r}. {remedy}")
        return fault

    @field_validator("amount")
    @classmethod
    def _suits_the_fault(cls, written: object, info: Any) -> float | None:
        if "fault" not in info.data:
            return None  # the fault's name is wrong, and is the error to show
        kind = FAULTS[info.data["fault"]].kind if info.data["fault"] else None
        if kind is None:
            raise ValueError("this event has no size. Remove the amount.")
        amount = _amount(written, kind)
        if info.data["fault"] == "strainer_blocked" and amount < 0:
            raise ValueError("a strainer cannot add pressure. Give a loss above zero.")
        return amount

    @model_validator(mode="after")
    def _does_one_thing(self) -> Self:
        if [self.draw_lpm, self.open, self.fault, self.press, self.outlet_k].count(None) != 4:
            raise ValueError("an event does one thing. Give it one of draw, open, fault, press and outlet.")
        return self


class ScenarioFile(Table):
    format: Count = Field(description=f"Write format = {FORMAT} on the first line.")
    duration_s: Duration = Field(alias="duration", ge=0.1, description="Up to 31 days.")
    seed: Count = Field(0, ge=0, le=LARGEST_SEED, description="Fixes the noise. `--seed` overrides it.")
    self_test_at_s: Duration | None = Field(
        None, alias="self_test_at", ge=0, description="When the next self-test falls due."
    )
    tick_offset_s: Duration = Field(
        0.0, alias="tick_offset", ge=0, description="The board's millisecond counter at the start."
    )
    tank_l: Volume | None = Field(None, alias="tank", ge=0, description="The tank's water at the start.")
    plant: Variation = Field(default_factory=Variation, description="How the house differs from its file.")
    events: tuple[EventTable, ...] = Field((), description="In any order.")

    @field_validator("format")
    @classmethod
    def _is_ours(cls, number: int) -> int:
        if number != FORMAT:
            raise ValueError(
                f"this Fireboost reads format {FORMAT} only. Write format = {FORMAT}, or upgrade."
            )
        return number

    @field_validator("duration_s")
    @classmethod
    def _is_not_too_long(cls, duration_s: float) -> float:
        if duration_s > LONGEST_DAYS * 86400:
            raise ValueError(f"this is past the limit of {LONGEST_DAYS} days. Shorten it.")
        return duration_s

    @field_validator("events", mode="before")
    @classmethod
    def _are_not_too_many(cls, events: object) -> object:
        if isinstance(events, list) and len(events) > MOST_EVENTS:
            raise ValueError(f"there are more than the limit of {MOST_EVENTS:,}. Split the scenario.")
        return events

    @model_validator(mode="after")
    def _events_fit(self) -> Self:
        for index, event in enumerate(self.events):
            if event.at_s >= self.duration_s:
                raise Misplaced(
                    ("events", index, "at"), "the run has ended by then", "Move it, or lengthen the duration."
                )
        return self

    @model_validator(mode="after")
    def _few_at_once(self) -> Self:
        ends_s: list[float] = []
        for index, event in sorted(enumerate(self.events), key=lambda pair: pair[1].at_s):
            ends_s = [end_s for end_s in ends_s if end_s > event.at_s] + [event.at_s + (event.lasts_s or inf)]
            if len(ends_s) > MOST_AT_ONCE:
                problem = f"more than the limit of {MOST_AT_ONCE} events are going on at once"
                raise Misplaced(("events", index), problem, "Give the earlier ones a `lasts`.")
        return self


def load_scenario(path: Path | str, site: Site) -> Scenario:
    return parse_scenario(read_text(Path(path), LARGEST_FILE_MB), site, Path(path))


def parse_scenario(text: str, site: Site, path: Path | str = "scenario.toml") -> Scenario:
    file = parse_toml(text, ScenarioFile, path)
    heads = [sprinkler.node for sprinkler in site.sprinklers]
    for number, event in enumerate(file.events, 1):
        if event.open is not None and event.open not in heads:
            problem = f"the site has no sprinkler at {event.open!r}"
            raise InputError(path, f"events #{number}, open", problem, choose_from(event.open, heads))
    events = (Event(**{key.name: getattr(table, key.name) for key in fields(Event)}) for table in file.events)
    return Scenario(
        file.duration_s,
        tuple(events),
        file.seed,
        file.self_test_at_s,
        file.tick_offset_s,
        file.plant,
        file.tank_l,
    )


def scenario_text(scenario: Scenario) -> str:
    """A file that loads as this scenario."""
    lines = [f"format = {FORMAT}", f'duration = "{scenario.duration_s:.12g} s"', f"seed = {scenario.seed}"]
    if scenario.self_test_at_s is not None:
        lines.append(f'self_test_at = "{scenario.self_test_at_s:.12g} s"')
    if scenario.tick_offset_s:
        lines.append(f'tick_offset = "{scenario.tick_offset_s:.12g} s"')
    if scenario.tank_l is not None:
        lines.append(f'tank = "{scenario.tank_l:.12g} L"')
    lines += ["events = [", *(f"  {{ {_event_text(event)} }}," for event in scenario.events), "]"]
    varied = [f"{name} = {ratio}" for name, ratio in scenario.variation.changed().items()]
    return "\n".join(lines + ["", "[plant]"] * bool(varied) + varied) + "\n"


def amount_text(fault: str, amount: float) -> str:
    kind = FAULTS[fault].kind
    return f"{amount:.12g} {KINDS[kind].unit}" if kind in KINDS else f"{100 * amount:.12g} %"


def _event_text(event: Event) -> str:
    written = (
        ("at", event.at_s, "s"),
        ("draw", event.draw_lpm, "L/min"),
        ("outlet", event.outlet_k, KINDS["k"].unit),
        ("open", event.open, None),
        ("press", event.press, None),
        ("fault", event.fault, None),
        ("amount", None if event.amount is None else amount_text(event.fault or "", event.amount), None),
        ("lasts", event.lasts_s, "s"),
    )
    return ", ".join(
        f"{key} = {json.dumps(f'{value:.12g} {unit}' if unit else value, ensure_ascii=False)}"
        for key, value, unit in written
        if value is not None
    )


class Timeline:
    """Plays a scenario's events on a plant, by the plant's own clock."""

    def __init__(self, scenario: Scenario, plant: Plant) -> None:
        self._plant = plant
        if scenario.tank_l is not None:
            plant.water.supply.set_tank(min(scenario.tank_l, plant.parts.tank_l))
        changes = [(event.at_s, True, event) for event in scenario.events]
        changes += [(event.at_s + event.lasts_s, False, event) for event in scenario.events if event.lasts_s]
        self._coming = sorted(changes, key=lambda change: change[:2])[::-1]

    def advance(self) -> list[tuple[Event, bool]]:
        """Returns each event that was due, and whether it began or ended."""
        done = []
        while self._coming and self._coming[-1][0] <= self._plant.time_s + 1e-4:
            _, began, event = self._coming.pop()
            (self._plant.begin if began else self._plant.end)(event)
            done.append((event, began))
        return done
