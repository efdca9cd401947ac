"""The design point: the areas that govern, and the frequencies that follow from them."""

import math
from dataclasses import dataclass
from functools import cached_property

from fireboost.design.household import household_lpm
from fireboost_fw.control.fire import HOLD_SHARE
from fireboost_sim.errors import InputError
from fireboost_sim.hydraulics.network import Network, Solution
from fireboost_sim.hydraulics.pump_set import PumpSet
from fireboost_sim.hydraulics.search import DesignArea, Search, Survey
from fireboost_sim.site import Site
from fireboost_sim.site.fire import TOP_FREQUENCY_HZ
from fireboost_sim.units import KPA_PER_M

# The self-test passes a pump down to 95% of its head, which takes 2.6% more speed; the rest is for the data.
SPEED_MARGIN = 1.05
LEAST_FREQUENCY_HZ = 10
ROUNDING = 1e-6  # of the solvers, which must not fail a design that is run at exactly its need


def fire_network(site: Site, age_years: float = 0.0) -> Network:
    """With the taps drawing at the supply node, unless a priority valve shuts them off."""
    network = Network(site, age_years)
    network.demands_lpm[network.supply] += household_lpm(site)
    return network


def with_margin_hz(required_hz: float) -> float:
    return float(min(max(math.ceil(required_hz * SPEED_MARGIN), LEAST_FREQUENCY_HZ), TOP_FREQUENCY_HZ))


def flow_margin(network: Network, area: DesignArea) -> tuple[float, str]:
    """The least of the heads' flows as a share of their needs, less one; and that head."""
    alone, flows_lpm = len(area.heads) == 1, area.solution.sprinkler_lpm
    return min(
        (float(flows_lpm[network.index[name]]) / network.site.need_lpm(network.heads[name], alone) - 1, name)
        for name in area.heads
    )


@dataclass(frozen=True)
class DesignPoint:
    site: Site
    search: Search
    pumps: PumpSet
    ceiling_kpa: float
    worst: DesignArea  # needs the highest speed; solved at its bare need
    reachable: bool  # if not, the motor stalls first, and `required_hz` is for one that would not
    required_hz: float
    fire_hz: float
    max_hz: float

    @property
    def network(self) -> Network:
        return self.search.network

    @property
    def rated_hz(self) -> float:
        return self.pumps.rated_hz

    @property
    def head_lpm(self) -> float:
        return min(self.site.need_lpm(head, alone=True) for head in self.site.sprinklers)

    @property
    def held_kpa(self) -> float:
        """The most that the controller gives in a fire, at the sensor: a little under the ceiling."""
        return HOLD_SHARE * self.ceiling_kpa

    def at(self, heads: tuple[str, ...], hz: float) -> DesignArea:
        return DesignArea(heads, self.pumps.crossing(self.network, heads, hz, self.held_kpa))

    @cached_property
    def in_fire(self) -> Survey:
        return self.search.pumped(self.pumps, self.fire_hz, self.held_kpa)

    @cached_property
    def highest(self) -> DesignArea:
        """Needs the highest pressure at the sensor, which the ceiling may deny it."""
        return self.search.highest_at_sensor(self.pumps)

    @property
    def highest_kpa(self) -> float:
        """That pressure."""
        return self.pumps.sensor_kpa(self.highest.solution)

    @cached_property
    def _hard_areas(self) -> list[DesignArea]:
        """At the fire frequency: every set if they are few, and otherwise those that need the most."""
        sets = (self.worst.heads, self.highest.heads) if self.search.screen else self.search.sets
        return [self.in_fire.area(heads) for heads in sets]

    @cached_property
    def delivered(self) -> DesignArea:
        """The governing area at the fire frequency."""
        return min(self._hard_areas, key=lambda area: flow_margin(self.network, area)[0])

    @property
    def feeds_every_head(self) -> bool:
        return flow_margin(self.network, self.delivered)[0] + ROUNDING >= 0

    @property
    def telling_areas(self) -> list[DesignArea]:
        return [*self._hard_areas, self.thirstiest]

    @property
    def thirstiest(self) -> DesignArea:
        return self.in_fire.thirstiest

    @cached_property
    def flat_out(self) -> DesignArea:
        """The thirstiest area at the highest frequency: what the motor and the suction must stand."""
        if self.max_hz == self.fire_hz:
            return self.thirstiest
        return self.search.pumped(self.pumps, self.max_hz, self.held_kpa).thirstiest

    @property
    def most_lpm(self) -> float:
        """No less than is needed, so that a pump which falls short does not flatter its motor and suction."""
        return max(self.flat_out.solution.supply_lpm, self.worst.solution.supply_lpm)

    @property
    def shutoff_kpa(self) -> float:
        """At the highest frequency with the tank full, were nothing to hold it back."""
        rpm = self.pumps.free_rpm(0.0, self.max_hz)
        head_kpa = self.pumps.curve.head_kpa(0.0, rpm / self.pumps.test_rpm)
        return head_kpa + self.pumps.level_kpa + KPA_PER_M * self.site.tank.depth_m


def frequencies(site: Site, pumps: PumpSet, need: Solution) -> tuple[bool, float, float, float]:
    """Whether the motor can reach the need; and the required, the fire and the highest frequency."""
    found_hz = pumps.hz_for(need.supply_lpm, need.supply_kpa)
    unloaded_hz = pumps.rpm_for(need.supply_lpm, need.supply_kpa) / pumps.rpm_per_hz
    required_hz = unloaded_hz if found_hz is None else found_hz
    given_hz, limit_hz = site.fire.frequency_hz, site.fire.max_frequency_hz
    fire_hz = given_hz or min(with_margin_hz(required_hz), limit_hz or math.inf)
    return found_hz is not None, required_hz, fire_hz, limit_hz or max(fire_hz, site.rated_hz)


def design_point(site: Site, age_years: float = 0.0, search: Search | None = None) -> DesignPoint:
    """`search` may be that of a site with the same pipes, heads and age."""
    pumps = PumpSet(site, age_years)
    if not site.sprinklers:
        raise InputError(site.file, "sprinklers", "missing", "Add at least one.")
    search = search or Search(fire_network(site, age_years))
    worst = search.highest_speed(pumps)
    return DesignPoint(
        site, search, pumps, site.ceiling_kpa, worst, *frequencies(site, pumps, worst.solution)
    )
