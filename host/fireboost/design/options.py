"""What would pass: changed designs, each put through the whole check again before it is offered."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fireboost.design.changes import changed, describe, retuned, with_k, with_larger_pipes
from fireboost.design.check import Check, check_point
from fireboost.design.point import design_point, fire_network
from fireboost.design.repairs import REPAIRS, faster, repairable, to_repair
from fireboost.output import Units
from fireboost_sim.errors import Shortfall
from fireboost_sim.hydraulics.search import Heads, Search
from fireboost_sim.site import Site
from fireboost_sim.units import US_K

MOST_REPAIRS = 10
MOST_SINGLE_PIPES = 6
MOST_PIPES_VARIED = 2000  # in a larger network, trying other pipes and heads would take minutes
MOST_VERIFIED = 2  # of each kind of change, since a full check of a large site takes a second
COMMON_US_K = (3.0, 4.2, 4.9, 5.6, 8.0, 11.2)
UNASKED_OVERSPEED = 2.0  # times the rated frequency: more is offered only if the makers allow it
# Mended without touching the hydraulics.
BESIDE_THE_PUMP = {"drive", "tank", "sensor", "suction", "level", "everyday"}
BESIDE_THE_PUMP |= {"reserve", "vessel", "riser", "test_valve", "meter"}


@dataclass(frozen=True)
class Option:
    changes: dict[str, str]
    check: Check

    @property
    def site(self) -> Site:
        return self.check.point.site

    @property
    def motors_w(self) -> float:
        return self.check.point.pumps.motor.rated_w if self.check.point.pumps.motor else 0.0

    def outdoes(self, other: "Option") -> bool:
        return self.changes.keys() < other.changes.keys() and self.motors_w <= other.motors_w


class _Workshop:
    def __init__(self, check: Check, units: Units) -> None:
        point, self._failed = check.point, set(check.ids("fail"))
        self._before, self._units, self._age_years = point.site, units, point.network.age_years
        self._search = point.search
        areas = (point.worst, point.highest, point.thirstiest, point.in_fire.fastest)
        self._governing = list(dict.fromkeys(area.heads for area in areas))

    def best(self, candidates: Iterator[Site]) -> Option | None:
        """They are tried on the areas that govern now, and the best is then settled on every area."""
        trials: list[Option] = []
        for site in candidates:
            variants = [site] + [retuned(site)] * (retuned(site).fire != site.fire)
            trials += filter(None, (self._settle(variant, self._governing) for variant in variants))
            if any(len(trial.changes) == 1 for trial in trials):
                break
        trials.sort(key=lambda trial: (len(trial.changes), trial.motors_w))
        return next(filter(None, (self._settle(trial.site, None) for trial in trials[:MOST_VERIFIED])), None)

    def settle(self, site: Site) -> Option | None:
        """Most repairs are found on the areas that govern now, which spares full searches."""
        trial = self._settle(site, self._governing)
        return trial and self._settle(trial.site, None)

    def _settle(self, site: Site, sets: list[Heads] | None) -> Option | None:
        """Repairs one failure after another. None if one is left that no repair mends."""
        try:
            return self._repaired(site, sets)
        except Shortfall:
            return None

    def _repaired(self, site: Site, sets: list[Heads] | None) -> Option | None:
        search = self._search if sets is None else None
        for _ in range(MOST_REPAIRS):
            old = search.network.site if search else None
            if not (old and old.pipes is site.pipes and old.sprinklers is site.sprinklers):
                search = Search(fire_network(site, self._age_years), sets)
            point = design_point(site, self._age_years, search)
            if point.pumps.motor and site.motor != self._before.motor:
                # A new motor is bought to suit, so its top speed is a part of the order.
                top_rpm = 100 * math.ceil(point.pumps.motor.rpm_per_hz * point.max_hz / 100)
                site = changed(site, "motor", max_speed_rpm=top_rpm)
                point = replace(point, site=site)
            check = check_point(point, self._units, with_ageing=False)
            failures = to_repair(check, self._before)
            if not failures:
                if not self._failed.issuperset(check.ids("fail")):
                    return None  # the changes have broken something else
                if point.max_hz > UNASKED_OVERSPEED * point.rated_hz and "top_speed" in check.ids("unknown"):
                    return None
                return Option(describe(self._before, site, point.fire_hz, self._units), check)
            repaired = REPAIRS[failures[0]](point, self._units)
            if repaired is None or repaired == site:
                return None
            site = repaired
        return None

    def larger_pipes(self) -> Iterator[Site]:
        """The pipe that loses most, one at a time; then all of them together."""
        site = self._before
        for _ in range(0 if self._search.screen else MOST_SINGLE_PIPES):
            network = fire_network(site, self._age_years)
            flows_lpm = Search(network).highest_pressure().solution.flows_lpm
            site = with_larger_pipes(site, [int(np.abs(network.friction.loss_kpa(flows_lpm)).argmax())])
            yield site
        site = self._before
        for _ in range(3):
            site = with_larger_pipes(site, range(len(site.pipes)))
            yield site

    def other_heads(self) -> Iterator[Site]:
        now = self._before.sprinklers[0].k
        for k in sorted((us_k * US_K for us_k in COMMON_US_K), key=lambda k: abs(np.log(k / now))):
            if any(abs(head.k / k - 1) > 0.03 for head in self._before.sprinklers):
                yield with_k(self._before, k)


def what_would_pass(check: Check, units: Units = Units.METRIC) -> list[Option]:
    """Fewest changes first. A failure that has no repair, as of the layout or the rules, stays in each."""
    if not repairable(check):
        return []
    site, workshop = check.point.site, _Workshop(check, units)
    found = [workshop.settle(site)]
    if {"response", "refill"}.intersection(repairable(check)) and (hastened := faster(check.point)):
        found.append(workshop.settle(hastened))
    if not (found[0] and found[0].changes.keys() <= BESIDE_THE_PUMP):
        if retuned(site).fire != site.fire:
            found.append(workshop.settle(retuned(site)))
        if len(site.pipes) <= MOST_PIPES_VARIED:
            found += [workshop.best(workshop.larger_pipes()), workshop.best(workshop.other_heads())]
        for arrangement in ("parallel", "series") if site.need_pump().count == 1 else ():
            found.append(workshop.best(iter([changed(site, "pump", count=2, arrangement=arrangement)])))
    options = list({tuple(option.changes.values()): option for option in found if option}.values())
    kept = (option for option in options if not any(other.outdoes(option) for other in options))
    return sorted(kept, key=lambda option: len(option.changes))
