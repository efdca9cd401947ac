"""Whether the pipes can stand the pump, and the relief valve and the controller are set to suit."""

import math

from fireboost.design.finding import Finding, Status, judged, listed, pipe_name
from fireboost.design.point import DesignPoint
from fireboost.design.reserve import float_height_m, keeps_reserve
from fireboost.output import Units
from fireboost_sim.site import Site
from fireboost_sim.units import KPA_PER_M

RELIEF_GAP = 1.05  # a relief valve weeps when the working pressure is nearer than this
COARSEST_SENSOR = 20  # times the everyday pressure


def weakest(site: Site) -> tuple[float, str]:
    """The most that the pump may give, and the part that sets it. Infinite if nothing has a rating."""
    parts = [(kpa, f"pipe {pipe_name(p)}") for p in site.pipes if (kpa := site.allowed_kpa(p)) is not None]
    if most_kpa := site.rules.most_kpa:
        parts += [(most_kpa + KPA_PER_M * site.height_m(h.node), f"head {h.node}") for h in site.sprinklers]
    return min(parts, key=lambda part: part[0], default=(math.inf, ""))


def working_kpa(point: DesignPoint) -> float:
    """The most that the pump gives while the controller works."""
    return min(point.ceiling_kpa, point.shutoff_kpa)


def pipe_pressure(point: DesignPoint, units: Units) -> Finding:
    """Software is not trusted with this: only a relief valve can excuse a pump that could burst a pipe."""
    site, shutoff_kpa = point.site, point.shutoff_kpa
    allowed_kpa, part = weakest(site)
    message = (
        f"Against shut valves at {point.max_hz:g} Hz the pump gives {units.show('pressure', shutoff_kpa)}."
    )
    margin = allowed_kpa / max(shutoff_kpa, 1.0) - 1
    unrated = [pipe_name(pipe) for pipe in site.pipes if pipe.rated_kpa is None]
    relieved = (site.relief.setting_kpa or math.inf) <= allowed_kpa
    if unrated and (margin >= 0 or relieved):
        message += f" No rating is known for the pipe from {listed(unrated)}."
        return Finding(
            "pipe_pressure", "unknown", message, "Give each its `rating`, or a `material` with one."
        )
    message += f" The weakest part, {part}, allows {units.show('pressure', allowed_kpa)}."
    if margin < 0 and relieved:
        pumps = point.pumps
        ratio = pumps.free_rpm(0.0, point.max_hz) / pumps.test_rpm
        spill_lpm = pumps.curve.flow_lpm(allowed_kpa - pumps.level_kpa - KPA_PER_M * site.tank.depth_m, ratio)
        remedy = (
            f"If the controller fails, only the relief valve protects it: that must pass "
            f"{units.show('flow', spill_lpm)} at {units.show('pressure', allowed_kpa)}."
        )
        return Finding("pipe_pressure", "warn", message, remedy, margin)
    remedy = "Use stronger pipe, lower the frequency, or fit a relief valve set below that (relief.setting)."
    return judged("pipe_pressure", margin, message, remedy)


def relief(point: DesignPoint, units: Units) -> Finding:
    site, setting_kpa = point.site, point.site.relief.setting_kpa
    allowed_kpa, least_kpa = weakest(site)[0], RELIEF_GAP * working_kpa(point)
    advice = f"Set it to {units.show('pressure', least_kpa)} or more"
    advice += f", and {units.show('pressure', allowed_kpa)} at most." if allowed_kpa < math.inf else "."
    if least_kpa > allowed_kpa:
        advice = (
            f"Set it to {units.show('pressure', allowed_kpa)} at most, and "
            f"fire.max_pressure to {units.show('pressure', allowed_kpa / RELIEF_GAP)} at most."
        )
    if setting_kpa is None:
        return Finding(
            "relief", "unknown", "No relief valve is given.", f"Fit one (relief.setting). {advice}"
        )
    opens = f"It opens at {units.show('pressure', setting_kpa)}"
    needed_kpa = max(point.highest_kpa, site.everyday_kpa)
    if setting_kpa < needed_kpa:
        message = (
            f"{opens}, and would spill before the pump gave the {units.show('pressure', needed_kpa)} needed."
        )
        return Finding("relief", "fail", message, advice, setting_kpa / needed_kpa - 1)
    if setting_kpa > allowed_kpa:
        message = f"{opens}, above the {units.show('pressure', allowed_kpa)} that the pipes allow."
        short: Status = "fail" if point.shutoff_kpa > allowed_kpa else "warn"
        return Finding("relief", short, message, advice, allowed_kpa / setting_kpa - 1)
    message = f"{opens}. Under control the pump gives {units.show('pressure', working_kpa(point))} at most."
    return judged("relief", setting_kpa / max(least_kpa, 1.0) - 1, message, f"It may weep. {advice}", "warn")


def most_everyday_kpa(point: DesignPoint) -> float:
    """At the rated frequency, with the tank as low as the taps can draw it."""
    height_m = float_height_m(point) if keeps_reserve(point) else 0.0
    return point.pumps.pressure_kpa(0.0, point.rated_hz) + KPA_PER_M * height_m


def controller(point: DesignPoint, units: Units) -> Finding | None:
    """Speaks only of a setting that the controller would refuse, or could not work with."""
    site, range_kpa = point.site, point.site.sensors.pressure_full_kpa
    if point.ceiling_kpa > range_kpa:
        message = (
            f"The ceiling of {units.show('pressure', point.ceiling_kpa)} is beyond the pressure sensor's "
            f"range of {units.show('pressure', range_kpa)}."
        )
        remedy = "Fit a sensor that covers it (sensors.pressure_range), or lower fire.max_pressure."
        return Finding("controller", "fail", message, remedy, range_kpa / point.ceiling_kpa - 1)
    if site.riser.has_switch and site.everyday_kpa > (most_kpa := most_everyday_kpa(point)):
        message = (
            f"The everyday pressure is {units.show('pressure', site.everyday_kpa)}, but with the tank low "
            f"the pump gives {units.show('pressure', most_kpa)} at most at {point.rated_hz:g} Hz. "
            "The riser switch relies on that pressure."
        )
        return judged("controller", most_kpa / site.everyday_kpa - 1, message, "Lower everyday.pressure.")
    if range_kpa > COARSEST_SENSOR * site.everyday_kpa:
        message = (
            f"A sensor of {units.show('pressure', range_kpa)} is too coarse to hold the everyday pressure "
            f"of {units.show('pressure', site.everyday_kpa)} steady."
        )
        return Finding("controller", "warn", message, "Fit one of less range (sensors.pressure_range).")
    rated_kpa = point.pumps.pressure_kpa(0.0, point.rated_hz)
    if site.everyday.pressure_kpa and site.everyday_kpa > rated_kpa:
        message = (
            f"The everyday pressure is {units.show('pressure', site.everyday_kpa)}, but at "
            f"{point.rated_hz:g} Hz the pump gives {units.show('pressure', rated_kpa)} at most."
        )
        return Finding(
            "controller", "warn", message, "Lower everyday.pressure.", rated_kpa / site.everyday_kpa - 1
        )
    if site.precharge_kpa >= site.everyday_kpa:
        message = (
            f"The vessel's precharge of {units.show('pressure', site.precharge_kpa)} is not below the "
            "everyday pressure, so it holds no water and the pump starts for every drip."
        )
        return Finding("controller", "warn", message, "Lower vessel.precharge.")
    return None
