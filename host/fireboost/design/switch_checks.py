"""Whether the flow switch, or the riser switch, notices every open head."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from fireboost.design.finding import Finding, Status, judged, listed
from fireboost.design.point import DesignPoint
from fireboost.output import Units
from fireboost_sim.hydraulics.lone_head import hardest_head
from fireboost_sim.site.model import EVERYDAY_DIP_KPA
from fireboost_sim.site.riser import LEAST_TRIP_LPM, MOST_TRIP_LPM, SWITCH_DIFFERENTIAL_KPA, SWITCH_TOLERANCE
from fireboost_sim.units import KPA_PER_M

TYPICAL_TRIP_LPM = (LEAST_TRIP_LPM + MOST_TRIP_LPM) / 2
FINEST_TRIP_LPM = 1.0  # what fails with this fails with any switch
SWITCH_ROOM = 1.1  # the everyday pressure is held only roughly
MOST_HEADS_TRIED = 3
STATE_THE_TRIP = "Add riser.flow_switch_trip from the switch's data sheet."


def _for_the_switch(point: DesignPoint, judge: Callable[[float], Finding], finest_lpm: float) -> Finding:
    """Judges with the stated trip flow. Without one, only what `finest_lpm` cannot do is a failure."""
    if stated_lpm := point.site.riser.flow_switch_trip_lpm:
        return judge(stated_lpm)
    if (found := judge(MOST_TRIP_LPM)).status != "fail":
        return found
    if (finest := judge(finest_lpm)).status == "fail":
        return finest
    typical = judge(TYPICAL_TRIP_LPM)
    status: Status = "unknown" if typical.status == "fail" else "warn"
    found = typical if typical.status == "fail" else found
    return replace(found, status=status, remedy=f"{STATE_THE_TRIP} If it needs that much: {found.remedy}")


def _closes(point: DesignPoint, trip_lpm: float, units: Units) -> str:
    verb = "closes" if point.site.riser.flow_switch_trip_lpm else "is taken to close"
    return f"The flow switch {verb} at {units.show('flow', trip_lpm)}."


def _quietest_head(point: DesignPoint) -> tuple[float, str]:
    """The least that a head gives alone before the pump has sped up, and that head."""
    site, network = point.site, point.network

    def unhindered_lpm(name: str) -> float:
        return network.heads[name].flow_at(site.everyday_kpa - network.static_kpa[network.index[name]])

    def lpm(name: str) -> float:
        solution = point.pumps.crossing(network, [name], point.rated_hz, site.everyday_kpa)
        return float(solution.sprinkler_lpm[network.index[name]])

    likely = sorted(network.heads, key=unhindered_lpm)[:MOST_HEADS_TRIED]
    return min((lpm(name), name) for name in {*likely, *point.highest.heads[:MOST_HEADS_TRIED]})


def _heads_past_a_crest(point: DesignPoint) -> list[str]:
    """Those that everyday running reaches only by a siphon, which the solver allows and air would break."""
    site = point.site
    reached = site.nodes_reached(point.pumps.supply_kpa(0.0, point.rated_hz, site.everyday_kpa) / KPA_PER_M)
    return [head.node for head in site.sprinklers if head.node not in reached]


def _by_flow_alone(point: DesignPoint, units: Units) -> Finding:
    """The pump speeds up only once the flow switch has closed, so everyday running must close it."""
    (flow_lpm, name), beyond = _quietest_head(point), _heads_past_a_crest(point)
    remedy = (
        "A fire there might never start the pump. "
        "Raise everyday.pressure, use a stronger pump, or fit a riser switch."
    )

    def judge(trip_lpm: float) -> Finding:
        margin = flow_lpm / (SWITCH_ROOM * trip_lpm) - 1
        message = f"head {name} gives {units.show('flow', flow_lpm)}. {_closes(point, trip_lpm, units)}"
        if margin >= 0 and beyond:
            message = f"it cannot lift the water over the pipe to {listed(beyond)}."
            return Finding("detection", "fail", f"Before the pump speeds up, {message}", remedy)
        return judged("detection", margin, f"Before the pump speeds up, {message}", remedy)

    # A small head needs a finer switch than any that is listed.
    return _for_the_switch(point, judge, min(LEAST_TRIP_LPM, point.head_lpm / 2))


@dataclass(frozen=True)
class Window:
    """The riser switch's settings with which an open head trips it, or else closes the flow switch."""

    head: str  # the hardest to see
    closing_kpa: float  # in the riser, when that head gives the trip flow
    highest_kpa: float  # the riser's lowest everyday pressure

    @property
    def lowest_kpa(self) -> float:
        return self.closing_kpa / (1 - SWITCH_TOLERANCE)

    @property
    def exists(self) -> bool:
        return self.lowest_kpa <= self.highest_kpa


def window(point: DesignPoint, trip_lpm: float) -> Window:
    closing_kpa, head = hardest_head(point.network, trip_lpm)
    return Window(head, max(closing_kpa, 1.0), point.site.everyday_kpa - EVERYDAY_DIP_KPA)


def _by_either_switch(point: DesignPoint, trip_lpm: float, units: Units) -> Finding:
    found, setting_kpa = window(point, trip_lpm), point.site.riser_switch_kpa or 0.0
    closing, lowest, highest, setting = (
        units.show("pressure", kpa)
        for kpa in (found.closing_kpa, found.lowest_kpa, found.highest_kpa, setting_kpa)
    )
    message = (
        f"{_closes(point, trip_lpm, units)} Head {found.head} gives that with {closing} in the riser, "
        "so the riser switch must be set "
    )
    if not found.exists:
        message += f"to {lowest} or more, but everyday running lets the riser fall to {highest}."
        remedy = "Raise everyday.pressure, or fit a flow switch that closes at less flow."
        return judged("detection", found.highest_kpa / found.lowest_kpa - 1, message, remedy)
    message += f"between {lowest} and {highest}. Its setting is {setting}."
    margin, remedy = setting_kpa / found.lowest_kpa - 1, "Set riser.pressure_switch between those two."
    if margin >= 0 and setting_kpa > found.highest_kpa:
        if setting_kpa + SWITCH_DIFFERENTIAL_KPA > point.pumps.supply_kpa(0.0, point.fire_hz, point.held_kpa):
            return Finding(
                "detection", "fail", f"{message} The pump cannot reach enough to reset it.", remedy
            )
        message += " The pump will have to top the riser up whenever it weeps or cools."
        return Finding("detection", "warn", message, remedy, found.highest_kpa / setting_kpa - 1)
    return judged("detection", margin, message, f"An open head might move neither switch. {remedy}")


def detection(point: DesignPoint, units: Units) -> Finding:
    if not point.site.riser.has_switch:
        return _by_flow_alone(point, units)
    return _for_the_switch(point, lambda lpm: _by_either_switch(point, lpm, units), FINEST_TRIP_LPM)


def _riser_kpa(point: DesignPoint, flow_lpm: float) -> float:
    """At fire speed, with this flow through the flow switch, and any taps that no valve shuts."""
    taps_lpm = float(point.network.demands_lpm[point.network.supply])
    return point.pumps.supply_kpa(flow_lpm + taps_lpm, point.fire_hz, point.held_kpa)


def flow_switch(point: DesignPoint, units: Units) -> Finding | None:
    """The riser switch resets once the pump runs, so the flow switch must take over."""
    if not (point.site.riser.has_switch and point.feeds_every_head):
        return None

    def judge(trip_lpm: float) -> Finding:
        found, riser_kpa = window(point, trip_lpm), max(_riser_kpa(point, trip_lpm), 0.0)
        message = (
            f"{_closes(point, trip_lpm, units)} At {point.fire_hz:g} Hz the pump gives that flow at "
            f"{units.show('pressure', riser_kpa)}, and head {found.head} takes it at "
            f"{units.show('pressure', found.closing_kpa)}."
        )
        remedy = "Fit a flow switch that closes at less flow, or raise fire.frequency."
        return judged("flow_switch", riser_kpa / found.closing_kpa - 1, message, remedy)

    return _for_the_switch(point, judge, FINEST_TRIP_LPM)


def least_test_k(point: DesignPoint, trip_lpm: float) -> float:
    """Of a test valve that passes this flow at fire speed; infinite if the pump cannot give it."""
    riser_kpa = _riser_kpa(point, trip_lpm)
    return trip_lpm / math.sqrt(riser_kpa / 100) if riser_kpa > 0 else math.inf


def self_test(point: DesignPoint, units: Units) -> Finding | None:
    riser, test_k = point.site.riser, point.site.valves.test_k
    if not (test_k and point.feeds_every_head):
        return None

    def judge(trip_lpm: float) -> Finding:
        least_k = least_test_k(point, trip_lpm)
        message = f"{_closes(point, trip_lpm, units)} At {point.fire_hz:g} Hz "
        remedy = "The self-test cannot prove the switch. Fit a larger test valve, or a finer switch."
        if least_k == math.inf:
            return Finding("self_test", "fail", f"{message}the pump cannot give that.", remedy)
        message += (
            f"a test valve of K = {units.show('k', least_k)} passes that, "
            f"and this one has {units.show('k', test_k)}."
        )
        return judged("self_test", test_k / least_k - 1, message, remedy)

    found = _for_the_switch(point, judge, FINEST_TRIP_LPM)
    if found.status != "pass" and not (riser.has_switch or riser.flow_switch_trip_lpm):
        return replace(found, status="warn")  # a site that describes no riser is only advised
    return found
