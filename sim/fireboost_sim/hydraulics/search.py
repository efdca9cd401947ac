"""The hardest and the thirstiest of all the sets of design heads.

Every set is estimated by the screen. They are then solved in full, best first, until no set that is left
could win even if its estimate were out by several times the largest error seen.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fireboost_sim.hydraulics.demand import demand, design_sets
from fireboost_sim.hydraulics.friction import Floats
from fireboost_sim.hydraulics.network import Network, Solution
from fireboost_sim.hydraulics.pump_set import PumpSet
from fireboost_sim.hydraulics.screen import Figures, Screen, Supply
from fireboost_sim.site.consistency import FEW_HEAD_SETS

Heads = tuple[str, ...]

ALWAYS_SOLVED = 12
ERROR_ALLOWANCE = 3
TIE = 1e-4
STILL_LPM = 0.01


@dataclass(frozen=True)
class DesignArea:
    heads: Heads
    solution: Solution


def velocities_m_s(network: Network, solution: Solution) -> Floats:
    return np.abs(solution.flows_lpm) / network.friction.lpm_per_m_s


def lowest_on_the_way(network: Network, solution: Solution) -> tuple[float, str]:
    """The least pressure at any node that passes water on, and that node."""
    flows_lpm = solution.flows_lpm
    upstream = np.where(flows_lpm > 0, network.starts, network.ends)[np.abs(flows_lpm) > STILL_LPM]
    node = min(upstream.tolist(), key=solution.pressures_kpa.__getitem__, default=None)
    return (np.inf, "") if node is None else (float(solution.pressures_kpa[node]), list(network.index)[node])


class Search:
    def __init__(self, network: Network, sets: Iterable[Heads] | None = None) -> None:
        """By default every design set. A site with no sprinklers has one, with no heads in it."""
        self.network = network
        self.sets = list(design_sets(network.site) if sets is None else sets) or [()]
        self.screen = Screen(network) if len(self.sets) > FEW_HEAD_SETS else None

    @cached_property
    def needs(self) -> "Survey":
        """Each set at the least pressure that feeds it."""
        return Survey(self, lambda heads: demand(self.network, heads), None)

    def pumped(self, pumps: PumpSet, hz: float, ceiling_kpa: float) -> "Survey":
        flows = np.linspace(0, 2 * pumps.runout_lpm(hz) + 1, 200 if self.screen else 0)
        pressures = [pumps.supply_kpa(flow, hz, ceiling_kpa) for flow in flows]
        return Survey(
            self,
            lambda heads: pumps.crossing(self.network, heads, hz, ceiling_kpa),
            lambda lpm: np.interp(lpm, flows, pressures),
        )

    def held_at(self, supply_kpa: float) -> "Survey":
        return Survey(
            self,
            lambda heads: self.network.solve(supply_kpa, heads),
            lambda lpm: np.full_like(lpm, supply_kpa),
        )

    def highest_pressure(self) -> DesignArea:
        return self.needs.best(lambda figures: figures.supply_kpa)

    def highest_at_sensor(self, pumps: PumpSet) -> DesignArea:
        """The meter takes more from a thirstier set, so this may be another than `highest_pressure`."""
        return self.needs.best(lambda figures: figures.supply_kpa + pumps.branch_loss_kpa(figures.supply_lpm))

    def highest_speed(self, pumps: PumpSet) -> DesignArea:
        """On a steep pump curve this may be a set that needs less pressure than another, but more water."""
        return self.needs.best(lambda figures: pumps.rpms_for(figures.supply_lpm, figures.supply_kpa))


class Survey:
    """All the sets of a search, on one supply."""

    def __init__(self, search: Search, solve: Callable[[Heads], Solution], supply: Supply | None) -> None:
        self._network, self._sets, self._solve = search.network, search.sets, solve
        self._screen, self._supply = search.screen, supply
        self._solved: dict[Heads, DesignArea] = {}

    @cached_property
    def _estimates(self) -> Figures | None:
        return self._screen.estimate(self._sets, self._supply) if self._screen else None

    def area(self, heads: Heads) -> DesignArea:
        if heads not in self._solved:
            self._solved[heads] = DesignArea(heads, self._solve(heads))
        return self._solved[heads]

    @cached_property
    def thirstiest(self) -> DesignArea:
        return self.best(lambda figures: figures.supply_lpm)

    @cached_property
    def fastest(self) -> DesignArea:
        return self.best(lambda figures: figures.fastest_m_s)

    def best(self, score: Callable[[Figures], Floats]) -> DesignArea:
        guesses = score(self._estimates) if self._estimates else np.full(len(self._sets), np.inf)
        guesses = np.where(np.isfinite(guesses), guesses, np.inf)  # what has no estimate is solved first
        best, best_score, error = None, -np.inf, 0.0
        for count, number in enumerate(np.argsort(-guesses, kind="stable")):
            hope = guesses[number] + ERROR_ALLOWANCE * error
            if count >= ALWAYS_SOLVED and hope <= best_score + TIE * abs(best_score):
                break
            area = self.area(self._sets[number])
            actual = score(self._figures(area.solution))[0]
            if np.isfinite(guesses[number]):
                error = max(error, abs(actual - guesses[number]))
            if actual > best_score:
                best, best_score = area, actual
        assert best is not None
        return best

    def _figures(self, solution: Solution) -> Figures:
        fastest_m_s = velocities_m_s(self._network, solution).max()
        return Figures(*np.array([[solution.supply_kpa], [solution.supply_lpm], [fastest_m_s]]))
