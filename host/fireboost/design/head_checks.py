"""Whether the heads get their water, and are laid out as the rules and their listings ask."""

from collections.abc import Iterator

from fireboost.design.finding import Finding, judged, listed, pipe_name
from fireboost.design.household import fixture_units, household_lpm
from fireboost.design.point import ROUNDING, DesignPoint, flow_margin, with_margin_hz
from fireboost.output import Units
from fireboost_sim.hydraulics.search import lowest_on_the_way, velocities_m_s
from fireboost_sim.site import Site
from fireboost_sim.site.heads import HEADS, LISTING_SLACK
from fireboost_sim.site.materials import NEVER_LISTED
from fireboost_sim.site.piping import Sprinkler
from fireboost_sim.units import M_PER_FT

WORN_HEAD = 0.95  # the least share of its head with which a pump passes the self-test
ADVISED_M_S = 10 * M_PER_FT


def flow(point: DesignPoint, units: Units) -> Finding:
    network, area = point.network, point.delivered
    margin, name = flow_margin(network, area)
    head, node = network.heads[name], network.index[name]
    need_lpm = point.site.need_lpm(head, alone=len(area.heads) == 1)
    company = f" with {len(area.heads)} heads open" if len(area.heads) > 1 else ""
    message = (
        f"At {point.fire_hz:g} Hz the worst head, {name}, gets "
        f"{units.show('flow', area.solution.sprinkler_lpm[node])} at "
        f"{units.show('pressure', area.solution.pressures_kpa[node])}{company}. It needs "
        f"{units.show('flow', need_lpm)} at {units.show('pressure', head.pressure_for(need_lpm))}."
    )
    return judged("flow", margin + ROUNDING, message, _flow_remedy(point, units))


def _flow_remedy(point: DesignPoint, units: Units) -> str:
    need_kpa = point.highest_kpa
    if need_kpa > point.held_kpa:
        return (
            f"The pump must give {units.show('pressure', need_kpa)}, and the controller holds it to "
            f"{units.show('pressure', point.held_kpa)}. Use larger pipe, or raise fire.max_pressure."
        )
    if not point.reachable or point.fire_hz >= point.required_hz:
        return "The motor stalls: fit a larger one."
    return f"It takes {point.required_hz:.1f} Hz. Raise the frequency, use larger pipe or add a pump."


def high_point(point: DesignPoint, units: Units) -> Finding | None:
    """The solver would let a falling pipe pull water over any height, and a real pipe would not."""
    lowest = (lowest_on_the_way(point.network, area.solution) for area in point.telling_areas)
    kpa, name = min(lowest)
    if kpa >= -ROUNDING or not point.feeds_every_head:
        return None  # a pump that is too weak even with a siphon is left to `flow`
    message = (
        f"At {point.fire_hz:g} Hz the pump cannot push the water past {name}, where the pressure would be "
        f"{units.show('pressure', kpa)}. The heads beyond it would rely on a siphon."
    )
    lower = "Set the pump lower" if name == point.site.supply else "Run that pipe lower"
    return Finding("high_point", "fail", message, f"{lower}, or raise fire.frequency.")


def wear(point: DesignPoint, units: Units) -> Finding | None:
    """The self-test would pass a pump that has lost a little head, so the design should too."""
    need, pumps = point.worst.solution, point.pumps
    head_kpa = pumps.net_kpa(need.supply_lpm, pumps.supply_kpa(need.supply_lpm, point.fire_hz))
    needed_kpa = pumps.net_kpa(need.supply_lpm, need.supply_kpa)
    if not 0 < needed_kpa <= head_kpa:
        return None  # `flow` says all that there is to say
    message = (
        f"The pump may lose {1 - needed_kpa / head_kpa:.0%} of its pressure at the design flow "
        f"({units.show('pressure', head_kpa - needed_kpa)}) before a head falls short. "
        f"The self-test allows it to lose {1 - WORN_HEAD:.0%}."
    )
    remedy = f"Run it at {with_margin_hz(point.required_hz):g} Hz or more."
    return judged("wear", WORN_HEAD * head_kpa / needed_kpa - 1, message, remedy, "warn")


def rules(point: DesignPoint, units: Units) -> Finding | None:
    site, rules = point.site, point.site.rules
    largest = max(map(len, site.areas.values()))
    wanted = min(rules.design_heads or 0, largest)
    if (site.fire.design_heads or wanted) < wanted:
        message = f"Under {rules.title} {wanted} heads open together, not {site.fire.design_heads}."
        return Finding("rules", "fail", message, "Remove fire.design_heads.")
    if rules.listed_pump and not site.fire.pump_listing_waived:
        message = f"{rules.title} calls for a listed fire pump and controller, and Fireboost is not listed."
        remedy = "Ask the authority for a waiver, and if it is given, set fire.pump_listing_waived."
        return Finding("rules", "fail", message, remedy)
    if unlisted := [pipe_name(pipe) for pipe in site.pipes if pipe.material in NEVER_LISTED]:
        message = (
            f"Ordinary PVC, as from {listed(unlisted)}, has no listing for sprinklers, and softens in a fire."
        )
        return Finding("rules", "warn", message, "Use CPVC, copper or steel, or ask the authority.")
    if lone := [heads[0].node for heads in site.areas.values() if len(heads) == 1 and heads[0].spacing_m]:
        message = f"`spacing` tells of another head in the room of {listed(lone)}, but none opens with it."
        return Finding("rules", "warn", message, "Give the heads of one room the same `area`.")
    if site.fire.rules == "none":
        return None
    message = f"Checked against {rules.title}. Source: {rules.source}. The authority's own text governs."
    return Finding("rules", "pass", message)


def _limits(site: Site, head: Sprinkler) -> Iterator[tuple[str, str, float | None, float | None, bool]]:
    """What is limited, its kind, its value, the limit, and whether the limit is a most."""
    rules = site.rules
    least_m, most_m = rules.spacing_m or (None, None)
    yield "covers", "area", head.coverage_m2, rules.most_coverage_m2, True
    yield "is spaced at", "length", head.spacing_m, most_m, True
    yield "is spaced at", "length", head.spacing_m, least_m, False
    yield "is from a wall by", "length", head.wall_distance_m, rules.most_wall_distance_m, True
    if head.head:
        make = HEADS[head.head]
        yield "spans", "length", head.side_m, make.longest_side_m * LISTING_SLACK, True
        yield "is spaced at", "length", head.spacing_m, make.least_spacing_m, False


def coverage(point: DesignPoint, units: Units) -> Finding | None:
    site = point.site
    results = [
        (
            (limit / value if most else value / limit) - 1 + ROUNDING,
            f"{head.node} {verb} {units.show(kind, value)}, and the {'most' if most else 'least'} "
            f"allowed is {units.show(kind, limit)}",
        )
        for head in site.sprinklers
        for verb, kind, value, limit, most in _limits(site, head)
        if value and limit
    ]
    results += _design_area_results(site, units)
    margin, tightest = min(results, default=(0.0, ""))
    if margin < 0:
        others = sum(margin < 0 for margin, _ in results) - 1
        message = f"Head {tightest}." + (f" Other limits broken: {others}." if others else "")
        return Finding("coverage", "fail", message, "Add heads, or move them.", margin)
    bare = [head.node for head in site.sprinklers if not (head.coverage_m2 or head.head)]
    if site.rules.density_mm_min and bare:
        message = (
            f"{site.rules.title} sets a flow for each unit of floor, and none is given for {listed(bare)}."
        )
        return Finding("coverage", "unknown", message, "Add each head's `coverage`.")
    if site.fire.rules == "density-area" and not site.fire.design_area_m2:
        message = "The floor area that the open heads must cover is not given."
        return Finding("coverage", "unknown", message, "Add fire.design_area.")
    longest_m = max(make.longest_side_m for make in HEADS.values())
    wide = [head.node for head in site.sprinklers if head.side_m > longest_m * LISTING_SLACK]
    if site.rules.density_mm_min and wide:
        message = (
            f"The space round {listed(wide)} is over {units.show('length', longest_m)} long, "
            "which is more than any residential head on record here is listed for."
        )
        return Finding("coverage", "warn", message, "Check the head's listing, or add a head.")
    if not results:
        return None
    return Finding("coverage", "pass", f"Nearest its limit: head {tightest}.", "", margin)


def _design_area_results(site: Site, units: Units) -> Iterator[tuple[float, str]]:
    """A room that is smaller than the design area opens all its heads, and can do no more."""
    wanted_m2, areas = site.fire.design_area_m2, site.areas
    for heads in areas.values():
        smallest = sorted(heads, key=lambda head: head.coverage_m2 or 0)[: site.open_in(heads)]
        covered_m2 = sum(head.coverage_m2 or 0 for head in smallest)
        if wanted_m2 and (len(smallest) < len(heads) or len(areas) == 1):
            yield (
                covered_m2 / wanted_m2 - 1 + ROUNDING,
                f"{smallest[0].node} and those that open with it cover {units.show('area', covered_m2)}, "
                f"and the design area is {units.show('area', wanted_m2)}",
            )


def household(point: DesignPoint, units: Units) -> Finding:
    site = point.site
    if site.valves.priority:
        assumed = "" if site.valves.given("priority") else " (one is assumed: see valves.priority)"
        return Finding("household", "pass", f"A priority valve shuts off the taps in a fire{assumed}.")
    if site.everyday.fixtures is None:
        message = "There is no priority valve, so the taps go on drawing in a fire, and they are not listed."
        return Finding("household", "unknown", message, "Count them in everyday.fixtures, or fit the valve.")
    message = (
        f"With no priority valve, {fixture_units(site)} fixture units draw "
        f"{units.show('flow', household_lpm(site))} in a fire. Every other figure here includes it."
    )
    return Finding("household", "pass", message)


def velocity(point: DesignPoint, units: Units) -> Finding:
    speeds = velocities_m_s(point.network, point.in_fire.fastest.solution)
    pipe, limit_m_s = point.site.pipes[int(speeds.argmax())], point.site.hydraulics.max_velocity_m_s
    message = (
        f"The water is fastest from {pipe_name(pipe)}, at {units.show('velocity', speeds.max())}. "
        f"The {'' if limit_m_s else 'advised '}limit is {units.show('velocity', limit_m_s or ADVISED_M_S)}."
    )
    if not speeds.max():
        return Finding("velocity", "pass", "No water moves.")
    margin = (limit_m_s or ADVISED_M_S) / float(speeds.max()) - 1
    return judged("velocity", margin, message, "Make that pipe larger.", "fail" if limit_m_s else "warn")
