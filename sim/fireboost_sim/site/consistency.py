"""What must hold between a site's tables, and the limits on its size."""

import math
from typing import TYPE_CHECKING

from fireboost_sim.site.fields import Misplaced
from fireboost_sim.site.piping import PipeRun
from fireboost_sim.site.reading import choose_from

if TYPE_CHECKING:
    from fireboost_sim.site.model import Site

MOST_PIPES = 50_000
MOST_HEAD_SETS = 100_000
MOST_SEARCH_WORK = 100_000_000  # sets x heads in a set x pipes
MOST_HEADS_BY_PIPES = 4_000_000
FEW_HEAD_SETS = 30  # so few are each solved in full, whatever the network's size


def check_site(site: "Site") -> None:
    _check_names(site)
    _check_connected(site)
    for number, pipe in enumerate(site.pipes):
        _check_run(site, pipe, ("pipes", number), bore_needed=site.sizing is None)
    if site.suction:
        _check_run(site, site.suction, ("suction",), bore_needed=True)
    _check_heads(site)
    _check_search(site)
    _check_pressures(site)
    if (site.tank.reserve_l or 0) >= site.tank.volume_l:
        raise Misplaced(("tank", "reserve"), "this leaves the taps no water", "Keep it below tank.volume.")


def _check_names(site: "Site") -> None:
    def listed(name: str, *path: str | int) -> None:
        if name not in site.nodes:
            raise Misplaced(path, f"{name!r} is not listed under [nodes]", choose_from(name, site.nodes))

    listed(site.supply, "supply")
    for number, pipe in enumerate(site.pipes):
        listed(pipe.start, "pipes", number, "from")
        listed(pipe.end, "pipes", number, "to")
        if pipe.start == pipe.end:
            raise Misplaced(("pipes", number), "it starts and ends at one node", "Correct `from` or `to`.")
    for number, sprinkler in enumerate(site.sprinklers):
        listed(sprinkler.node, "sprinklers", number, "node")


def _check_connected(site: "Site") -> None:
    reached = site.nodes_reached()
    for name in site.nodes:
        if name not in reached:
            problem = f"it is cut off from the supply, {site.supply!r}"
            raise Misplaced(("nodes", name), problem, "Add the pipe that feeds it, or remove it.")


def _check_run(site: "Site", run: PipeRun, path: tuple[str | int, ...], bore_needed: bool) -> None:
    if bore_needed and run.bore_mm is None:
        raise Misplaced(path, "it has no bore", "Add `inside_diameter`, or `material` and `size`.")
    if run.material:
        return
    if site.hydraulics.friction == "darcy-weisbach":
        if run.roughness_mm is None:
            raise Misplaced(path, "Darcy-Weisbach needs its roughness", "Add `roughness` or `material`.")
    elif run.c is None:
        raise Misplaced(path, "its friction is not known", "Add `c` or `material`.")


def _check_heads(site: "Site") -> None:
    taken = set()
    for number, sprinkler in enumerate(site.sprinklers):
        path = ("sprinklers", number)
        if sprinkler.node in taken:
            raise Misplaced(path, "this node has a head already", "Give each head its own node.")
        taken.add(sprinkler.node)
        if site.fire.density_mm_min and not sprinkler.coverage_m2:
            raise Misplaced((*path, "coverage"), "missing", "The fire's `density` needs it: add it.")
        if not (sprinkler.listed_lpm or site.rules.each_lpm or site.fire.density_mm_min):
            raise Misplaced(path, "nothing says what it must give", "Add `min_flow`, `min_pressure` or both.")


def _check_search(site: "Site") -> None:
    sizes = [(len(heads), site.open_in(heads)) for heads in site.areas.values()]
    sets = sum(math.comb(heads, opened) for heads, opened in sizes)
    work = sum(math.comb(heads, opened) * opened for heads, opened in sizes)
    if sets <= FEW_HEAD_SETS:
        return
    remedy = "Give each head the `area` of its room, so that only heads in one room open together."
    if sets > MOST_HEAD_SETS:
        problem = f"the combinations of heads pass the limit of {MOST_HEAD_SETS:,}"
        raise Misplaced(("fire", "design_heads"), problem, remedy)
    if work * len(site.pipes) > MOST_SEARCH_WORK:
        problem = f"combinations x design heads x pipes pass the limit of {MOST_SEARCH_WORK:,}"
        raise Misplaced(("fire", "design_heads"), problem, remedy)
    if len(site.sprinklers) * len(site.pipes) > MOST_HEADS_BY_PIPES:
        problem = f"heads x pipes pass the search's limit of {MOST_HEADS_BY_PIPES:,}"
        raise Misplaced(("sprinklers",), problem, "List only the heads of the areas that could be the worst.")


def _check_pressures(site: "Site") -> None:
    ceiling = f"the ceiling of {site.ceiling_kpa:.0f} kPa"
    if (site.everyday.pressure_kpa or 0) > site.ceiling_kpa:
        raise Misplaced(("everyday", "pressure"), f"this is above {ceiling}", "Lower it.")
    if (
        isinstance(site.riser.pressure_switch_kpa, float)
        and site.riser.pressure_switch_kpa > site.ceiling_kpa
    ):
        raise Misplaced(("riser", "pressure_switch"), f"this is above {ceiling}", "Lower it.")
    if (site.vessel.precharge_kpa or 0) > site.ceiling_kpa:
        raise Misplaced(("vessel", "precharge"), f"this is above {ceiling}", "Lower it.")
