"""The sprinkler pipes, as one curve of flow against pressure for each set of open heads."""

from functools import cached_property
from itertools import islice
from math import pi

import numpy as np

from fireboost_sim.hydraulics.demand import demand, design_sets
from fireboost_sim.hydraulics.network import Network, Solution
from fireboost_sim.hydraulics.pump_set import PumpSet
from fireboost_sim.hydraulics.system_curve import SystemCurve
from fireboost_sim.site import Site

ROOT_STEP = 0.05  # between a curve's points, in root kPa
MOST_DESIGN_SETS = 200
MOST_LIKELY = 8
MOST_CACHED = 8


class SprinklerCurve(dict[int, float]):
    """The flow at each multiple of ROOT_STEP, filled in as it is needed. No pressure gives no flow."""

    def __init__(self, system: SystemCurve, needed_kpa: float, lag_s: float) -> None:
        super().__init__({0: 0.0})
        self.needed_kpa = needed_kpa  # in the riser, for every head to have its design flow
        self.needed_lpm = system.sprinkler_lpm(needed_kpa)
        self.lag_s = lag_s  # of the flow behind the pressure, as the water takes time to get moving
        self.flow_lpm = system.sprinkler_lpm

    def __missing__(self, index: int) -> float:
        self[index] = self.flow_lpm((index * ROOT_STEP) ** 2)
        return self[index]


class SprinklerNetwork:
    """The nodes' fixed demands are left out: in a run, the scenario says which taps are open."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._pipes = Network(site)
        self._pipes.demands_lpm = 0 * self._pipes.demands_lpm
        self._curves: dict[frozenset[str], SprinklerCurve] = {}
        self._drawn_lpm: dict[float, float] = {}
        self._areas_m2 = np.array([pi * (pipe.bore_mm or 0) ** 2 / 4e6 for pipe in site.pipes])
        self._lengths_m = np.array([pipe.length_m for pipe in site.pipes])
        self.volumes_l: list[float] = (1000 * self._areas_m2 * self._lengths_m).tolist()  # of each pipe

    def curve(self, heads: frozenset[str]) -> SprinklerCurve:
        if heads not in self._curves:
            need = demand(self._pipes, sorted(heads))
            system = SystemCurve(self._pipes, heads, 1.5 * self._site.relief_kpa)
            self._curves[heads] = SprinklerCurve(system, need.supply_kpa, self._lag_s(heads, need))
        return self._curves[heads]

    def _lag_s(self, heads: frozenset[str], need: Solution) -> float:
        """The water's momentum at the design flow, over the pressure that there is to give it that."""
        speeds_m_s = need.flows_lpm / 60_000 / self._areas_m2
        shares = need.flows_lpm / need.sprinkler_lpm.sum()
        momentum_kpa_s = float((self._lengths_m * speeds_m_s * shares).sum())  # a litre has a kilogram
        lift_kpa = float(self._pipes.static_kpa[self._pipes.nodes(heads)].min())
        return momentum_kpa_s / (need.supply_kpa - lift_kpa)

    def drawn_lpm(self, hz: float) -> float:
        """The most that a design fire takes from the tank."""
        if hz not in self._drawn_lpm:
            pumps, ceiling_kpa = PumpSet(self._site), self._site.ceiling_kpa
            flows_lpm = (
                pumps.crossing(self._pipes, heads, hz, ceiling_kpa).supply_lpm for heads in self.design_sets
            )
            self._drawn_lpm[hz] = max(flows_lpm, default=0.0)
        return self._drawn_lpm[hz]

    def is_designed_for(self, heads: frozenset[str]) -> bool:
        return any(
            len(heads) <= self._site.open_in(area) and heads <= {head.node for head in area}
            for area in self._site.areas.values()
        )

    @cached_property
    def design_sets(self) -> list[frozenset[str]]:
        return [frozenset(heads) for heads in islice(design_sets(self._site), MOST_DESIGN_SETS)]

    @cached_property
    def hardest_heads(self) -> frozenset[str]:
        """The design set that needs the fastest pump."""
        pump = self._site.need_pump().curve

        def speed(heads: frozenset[str]) -> float:
            return pump.ratio_for(self.curve(heads).needed_lpm, self.curve(heads).needed_kpa)

        return max(self.design_sets, key=speed)

    @cached_property
    def quietest_head(self) -> frozenset[str]:
        """The one that gives least at the everyday pressure, and so is the hardest to notice."""
        site, pipes = self._site, self._pipes

        def unhindered_lpm(name: str) -> float:
            return pipes.heads[name].flow_at(site.everyday_kpa - pipes.static_kpa[pipes.index[name]])

        likely = {*sorted(pipes.heads, key=unhindered_lpm)[:MOST_LIKELY], *self.hardest_heads}
        alone = (frozenset([name]) for name in sorted(likely))
        return min(alone, key=lambda head: self.curve(head).flow_lpm(site.everyday_kpa))


_cache: list[tuple[Site, SprinklerNetwork]] = []


def network_of(site: Site) -> SprinklerNetwork:
    """Shared between runs of an equal site, which is how a campaign's workers get theirs."""
    for known, network in _cache:
        if known is site or known == site:
            return network
    _cache[:] = [(site, SprinklerNetwork(site)), *_cache[: MOST_CACHED - 1]]
    return _cache[0][1]
