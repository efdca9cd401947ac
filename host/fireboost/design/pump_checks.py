"""Whether the pump can get its water, for long enough, and how far its curve can be trusted."""

from fireboost.design.finding import Finding, Status, judged, listed
from fireboost.design.point import DesignPoint
from fireboost.output import Units
from fireboost_sim.hydraulics.network import Solution
from fireboost_sim.hydraulics.pump_curve import doubts
from fireboost_sim.hydraulics.suction import npsh_available_kpa
from fireboost_sim.units import KPA_PER_M

ADVISED_NPSH_SPARE_KPA = 0.5 * KPA_PER_M
FURTHEST_GUESS = 1.1  # of the largest tested flow: past this a verdict would rest on the fit alone
MOST_SHUTOFF, OVERLOAD_FLOW, LEAST_OVERLOAD_HEAD = 1.4, 1.5, 0.65  # NFPA 20, as shares of the rated point


def _npsh_growth(point: DesignPoint) -> float:
    """The need grows as the speed squared, and past the tested flows as the flow squared."""
    pumps, flow_lpm = point.pumps, point.most_lpm
    speed = pumps.free_rpm(flow_lpm, point.max_hz) / pumps.test_rpm
    return max(speed, flow_lpm / pumps.curve.max_flow_lpm) ** 2


def npsh_kpa(point: DesignPoint) -> tuple[float, float]:
    """Available and required at the largest flow. The second is zero if it is not known."""
    site, pumps = point.site, point.pumps
    available_kpa = npsh_available_kpa(
        site.suction.altitude_m if site.suction else 0.0,
        site.hydraulics.temperature_c,
        pumps.level_kpa - pumps.suction_loss_kpa(point.most_lpm),
    )
    return available_kpa, (site.need_pump().npsh_required_kpa or 0.0) * _npsh_growth(point)


def suction(point: DesignPoint, units: Units) -> Finding:
    site, flow_lpm, tested_kpa = point.site, point.most_lpm, point.site.need_pump().npsh_required_kpa
    available_kpa, required_kpa = npsh_kpa(point)
    available = units.show("length", available_kpa / KPA_PER_M)
    message = f"At {units.show('flow', flow_lpm)} there is {available} of NPSH"
    margin = available_kpa / required_kpa - 1 if tested_kpa else None
    if tested_kpa:
        message += f", and the pump needs {units.show('length', required_kpa / KPA_PER_M)} at that speed"
    remedy = "Raise the tank, or make the suction pipe shorter and larger."
    if available_kpa <= required_kpa:
        return Finding("suction", "fail", f"{message}: it cavitates.", remedy, margin)
    given = {
        "[suction]": site.suction,
        "tank.level": site.tank.given("level_m"),
        "pump.npsh_required": tested_kpa,
    }
    if lacking := [key for key, value in given.items() if not value]:
        message = f"Cavitation is unchecked. The pump needs {_npsh_growth(point):.2f} times its tested NPSH."
        return Finding("suction", "unknown", message, f"Add {listed(lacking)}.")
    if available_kpa < required_kpa + ADVISED_NPSH_SPARE_KPA:
        return Finding("suction", "warn", f"{message}: little is to spare.", remedy, margin)
    return Finding("suction", "pass", f"{message}.", "", margin)


def drawn_lpm(point: DesignPoint) -> float:
    """Any doubt keeps the pump at its highest frequency, which a site with a riser switch allows for."""
    if point.site.riser.has_switch:
        return point.most_lpm
    return max(point.thirstiest.solution.supply_lpm, point.worst.solution.supply_lpm)


def stored_l(point: DesignPoint) -> float:
    """What the tank must hold."""
    return max(drawn_lpm(point) - point.site.tank.refill_lpm, 0.0) * (point.site.duration_s or 0.0) / 60


def water(point: DesignPoint, units: Units) -> Finding:
    site, lasts_s, needed_l = point.site, point.site.duration_s, stored_l(point)
    draws = f"The thirstiest area draws {units.show('flow', drawn_lpm(point))}"
    if lasts_s is None:
        remedy = f"Ask the authority, and add fire.duration: {site.rules.duration_hint}."
        return Finding("water", "unknown", f"{draws}, but for how long is not given.", remedy)
    refill = f" after the refill of {units.show('flow', site.tank.refill_lpm)}" * bool(site.tank.refill_lpm)
    message = f"{draws}, so {lasts_s / 60:g} min takes {units.show('volume', needed_l)}{refill}."
    if lasts_s < (least_s := site.rules.least_duration_s):
        message += f" {site.rules.title} allows no less than {least_s / 60:g} min."
        return Finding("water", "fail", message, "Remove fire.duration.", lasts_s / least_s - 1)
    if not site.tank.given("volume_l"):
        return Finding("water", "unknown", f"{message} The tank's size is not given.", "Add tank.volume.")
    message += f" The tank holds {units.show('volume', site.tank.volume_l)}."
    if not needed_l:
        return Finding("water", "pass", message)
    margin = site.tank.volume_l / needed_l - 1
    if margin >= 0 and lasts_s < (ruled_s := site.rules.duration_s or site.rules.usual_duration_s):
        remedy = f"The usual time is {ruled_s / 60:g} min: make sure that the authority allows less."
        return Finding("water", "warn", message, remedy, margin)
    return judged(
        "water", margin, message, "Fit a larger tank, and keep the taps from drawing on that reserve."
    )


def _share_of_tested(point: DesignPoint, solution: Solution) -> float:
    pumps = point.pumps
    ratio = pumps.rpm_for(solution.supply_lpm, solution.supply_kpa) / pumps.test_rpm
    return solution.supply_lpm / (ratio * pumps.curve.max_flow_lpm) if ratio else 0.0


def tested_range(point: DesignPoint, units: Units) -> Finding:
    pump, largest_lpm = point.site.need_pump(), point.pumps.curve.max_flow_lpm
    governing = _share_of_tested(point, point.worst.solution)
    share = max(governing, _share_of_tested(point, point.flat_out.solution), 1e-3)
    message = (
        f"Scaled back to {pump.test_speed_rpm:g} rpm, the largest fire flow is "
        f"{units.show('flow', share * largest_lpm)}; the test went to {units.show('flow', largest_lpm)}. "
        "Other speeds are calculated by the affinity laws, not measured."
    )
    short: Status = "unknown" if governing > FURTHEST_GUESS else "warn"
    return judged("tested_range", 1 / share - 1, message, "Test the pump up to a larger flow.", short)


def curve_data(point: DesignPoint, units: Units) -> Finding | None:
    if found := doubts(point.site.need_pump().test):
        return Finding("curve_data", "warn", " ".join(found), "Look at the points with `fireboost curve`.")
    return None


def curve_shape(point: DesignPoint, units: Units) -> Finding:
    """About the pump's rated flow or, if it has none, about the design flow."""
    site, pumps, need = point.site, point.pumps, point.worst.solution
    pump, curve = site.need_pump(), pumps.curve
    about = "rated" if pump.rated_flow_lpm else "design"
    design_lpm = need.supply_lpm * pumps.test_rpm / pumps.rpm_for(need.supply_lpm, need.supply_kpa)
    flow_lpm = pump.rated_flow_lpm * pump.in_parallel if pump.rated_flow_lpm else design_lpm
    limits = f"A fire pump keeps within {MOST_SHUTOFF:.0%} and {LEAST_OVERLOAD_HEAD:.0%}."
    demanded = site.rules.listed_pump and not site.fire.pump_listing_waived
    short: Status = "fail" if demanded else "warn"
    remedy = (
        "Use a listed fire pump."
        if demanded
        else "Expect little in hand if more heads open than designed for."
    )
    head_kpa = curve.head_kpa(flow_lpm)
    if head_kpa < 0.01 * curve.a:
        return Finding("curve_shape", short, f"The pump adds no pressure at its {about} flow.", remedy)
    shutoff, overload = curve.a / head_kpa, max(curve.head_kpa(OVERLOAD_FLOW * flow_lpm), 0) / head_kpa
    message = (
        f"Shut-off is {shutoff:.0%} of the pressure at the {about} flow, and "
        f"{OVERLOAD_FLOW:.0%} of that flow leaves {overload:.0%}. {limits}"
    )
    margin = min(MOST_SHUTOFF / shutoff, overload / LEAST_OVERLOAD_HEAD) - 1
    return judged("curve_shape", margin, message, remedy, short)
