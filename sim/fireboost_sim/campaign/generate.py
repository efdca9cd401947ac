"""Random scenarios. Each depends only on the site, the campaign's seed and its own number."""

from dataclasses import replace
from random import Random

from fireboost_sim.plant import FAULTS, Event, Variation
from fireboost_sim.plant.network import network_of
from fireboost_sim.plant.parts import travel_span_s, trip_span_lpm
from fireboost_sim.scenario import Scenario
from fireboost_sim.site import Site
from fireboost_sim.site.riser import SWITCH_TOLERANCE

TICK_WRAP_S = 2**30 / 1000
DRAWS_LPM = (2, 4, 8, 8, 11, 11, 11, 15, 19, 19, 30, 55)  # from a trickle to a garden's sprinklers
FAULT_COUNTS = (0, 1, 1, 1, 2, 2, 2, 3, 4)
SPREADS = {
    "pump_head": (0.97, 1.03),
    "pump_power": (0.9, 1.05),
    "inertia": (0.7, 2.0),
    "vessel_volume": (0.5, 1.5),
    "precharge": (0.6, 1.15),
    "pressure_gain": (0.985, 1.015),
    "meter_gain": (0.93, 1.07),
    "riser_switch": (1 - SWITCH_TOLERANCE, 1 + SWITCH_TOLERANCE),
    "losses": (0.7, 1.3),
}
AMOUNTS = {
    "drive_clamped": (50, 60),
    "pump_worn": (0.6, 0.97),
    "leak": (0.1, 3),
    "check_valve_leak": (0.2, 3),
    "trapped_air": (1, 30),
    "vessel_waterlogged": (0.01, 0.3),
    "pressure_drift": (-100, 150),
    "low_voltage": (0.8, 0.95),
    "strainer_blocked": (5, 70),
    "inlet_pressure": (-40, 100),
    "riser_leak": (0.005, 3),
    "riser_temperature": (5, 60),
    "priority_valve_slow": (5, 15),
    "priority_valve_jams": (0.05, 0.6),
    "priority_valve_leak": (0.5, 8),
    "flow_meter_low": (0.1, 0.9),
    "flow_meter_high": (0.1, 1),
    "flow_meter_stray": (0.5, 5),
    "flow_switch_retard": (2, 90),
}
LINE_SHARE = (0.05, 0.5)
# The line's dozen ways to misbehave share one ticket, and the commonest troubles get several.
LINE = tuple(name for name in FAULTS if name.startswith("bus_") and name != "bus_cut")
TICKETS = (
    *(name for name in FAULTS if name not in LINE),
    *("power_cut", "controller_reset", "drive_trip", "bus_noise", "line") * 2,
)
BRIEF = ("power_cut", "controller_reset", "drive_trip", "drive_overvoltage", "bus_cut", "tank_empty")
WHOLE_FIRE_S = 600


class _Author:
    def __init__(self, site: Site, random: Random) -> None:
        self._site, self._random = site, random
        self.events: list[Event] = []
        self.self_test_at_s: float | None = None

    def fire(self) -> float:
        start_s = self._between(2, 18)
        duration_s = start_s + self._between(33, 50)
        self._taps(self._random.choice((0, 0, 1, 1, 2, 3)), duration_s)
        self._sprinklers(start_s, duration_s)
        for _ in range(self._random.choice(FAULT_COUNTS)):
            # Most trouble is found within a few seconds of the head opening.
            windows = ((0, start_s), (max(0, start_s - 2), start_s + 6), (start_s, duration_s - 15))
            self._fault(self._between(*self._random.choice(windows)))
        return duration_s

    def whole_fire(self) -> float:
        """Long enough for a motor to overheat, and for the tank to run down."""
        start_s = self._between(2, 18)
        self._taps(self._random.choice((0, 1, 2)), WHOLE_FIRE_S)
        self._sprinklers(start_s, start_s + 50, may_shut=False)
        self._faults(WHOLE_FIRE_S - 30)
        return start_s + WHOLE_FIRE_S

    def household(self) -> float:
        duration_s = self._between(35, 65)
        self._taps(self._random.randint(1, 6), duration_s)
        self._faults(duration_s - 15)
        if self._chance(0.3):
            self.events.append(Event(0, fault="trapped_air", amount=self._between(*AMOUNTS["trapped_air"])))
        if self._chance(0.3):
            self._press("fire", self._between(1, 20), self._random.choice((0.3, 1.6, 2)))
            if self._chance(0.5):
                self._press("stop", self._between(22, 30), self._random.choice((1, 4)))
        return duration_s

    def self_test(self) -> float:
        self.self_test_at_s = due_s = round(self._between(3, 8))
        self._faults(due_s - 1 if self._chance(0.7) else due_s + 10)
        if self._chance(0.3):
            self._taps(1, 15)
        if self._chance(0.3):
            self._sprinklers(due_s + self._between(0, 30), due_s + 65)
        return due_s + 65

    def long_spell(self) -> float:
        """Long enough for back-offs, sleep checks and slow heating to show."""
        duration_s = self._between(200, 400)
        self._taps(self._random.randint(1, 8), duration_s)
        self._faults(duration_s / 3)
        slow = self._random.choice(
            ("tank_empty", "flow_meter_dead", "pressure_open", "pressure_frozen", "leak")
        )
        self._fault(self._between(0, 30), slow)
        if self._chance(0.5):
            self._sprinklers(self._between(20, duration_s - 35), duration_s)
        if self._chance(0.3):
            self.self_test_at_s = round(self._between(10, duration_s - 70))
        return duration_s

    def _sprinklers(self, start_s: float, end_s: float, may_shut: bool = True) -> None:
        heads = sorted(self._random.choice(network_of(self._site).design_sets))
        self._random.shuffle(heads)
        heads = heads[: self._random.randint(1, len(heads))]
        others = [head.node for head in self._site.sprinklers if head.node not in heads]
        if others and self._chance(0.1):
            heads.append(self._random.choice(others))
        shut_s = self._between(start_s + 26, end_s - 5) if may_shut and self._chance(0.25) else None
        for index, head in enumerate(heads):
            at_s = start_s + self._between(0, 10) * bool(index)
            self.events.append(Event(at_s, shut_s and shut_s - at_s, open=head))
        if self._chance(0.15):
            self._press("fire", self._between(start_s, start_s + 10), 2)
        if self._chance(0.25):
            self._press("stop", self._between(start_s + 3, end_s - 5), self._random.choice((1, 2, 3.5, 4, 6)))
        if self._chance(0.2):
            self.events.append(Event(self._between(max(0, start_s - 10), start_s + 5), fault="smoke"))

    def _taps(self, count: int, until_s: float) -> None:
        for _ in range(count):
            at_s, lasts_s = self._between(0, 0.7 * until_s), self._between(1, 0.7 * until_s)
            self.events.append(Event(at_s, lasts_s, draw_lpm=self._random.choice(DRAWS_LPM)))

    def _faults(self, until_s: float) -> None:
        for _ in range(self._random.choice(FAULT_COUNTS)):
            self._fault(self._between(0, until_s))

    def _fault(self, at_s: float, name: str | None = None) -> None:
        name = name or self._random.choice(TICKETS)
        if name == "line":
            name = self._random.choice(LINE)
        lasts_s = None
        if self._chance(0.9 if name == "power_cut" else 0.55 if name in BRIEF else 0.25):
            lasts_s = self._between(*self._random.choice(((0.1, 1.5), (1, 8), (5, 20))))
        span = LINE_SHARE if name in LINE else AMOUNTS.get(name)
        amount = span and round(self._random.uniform(*span), 2)
        self.events.append(Event(at_s, lasts_s, fault=name, amount=amount))

    def _press(self, button: str, at_s: float, lasts_s: float) -> None:
        self.events.append(Event(at_s, lasts_s, press=button))

    def _between(self, least: float, most: float) -> float:
        return round(self._random.uniform(least, most), 1)

    def _chance(self, share: float) -> bool:
        return self._random.random() < share


def random_scenario(site: Site, seed: int, number: int) -> Scenario:
    random = Random(f"campaign {seed} {number}")
    author = _Author(site, random)
    stories = (author.fire, author.household, author.self_test, author.long_spell, author.whole_fire)
    duration_s = round(random.choices(stories, weights=(62, 17, 17, 3, 1))[0]())
    nominal_lpm, *trips_lpm = trip_span_lpm(site)
    spreads = SPREADS | {
        "switch_flow": [lpm / nominal_lpm for lpm in trips_lpm],
        "valve_travel": [seconds / site.valves.travel_s for seconds in travel_span_s(site)],
    }
    ratios = {name: round(random.uniform(*spread), 3) for name, spread in spreads.items()}
    events = (_tidy(event) for event in author.events if event.at_s < duration_s)
    return Scenario(
        duration_s,
        tuple(sorted(events, key=lambda event: event.at_s)),
        seed=random.randrange(10**6),
        self_test_at_s=author.self_test_at_s,
        tick_offset_s=round(TICK_WRAP_S - random.uniform(0, duration_s), 1) if random.random() < 0.3 else 0.0,
        variation=Variation(**ratios) if random.random() < 0.75 else Variation(),
    )


def _tidy(event: Event) -> Event:
    """To the digits that a scenario file keeps, so that the file replays the very same run."""
    return replace(event, at_s=round(event.at_s, 1), lasts_s=event.lasts_s and round(event.lasts_s, 1))
