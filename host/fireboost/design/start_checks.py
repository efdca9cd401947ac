"""How soon an open head has its water: from rest, and from an empty vessel."""

from fireboost.design.filling import LONGEST_S, NOTICE_S, Times, ramp_s, spin_s, times_to_flow
from fireboost.design.finding import Finding, judged
from fireboost.design.point import DesignPoint
from fireboost.output import Units
from fireboost_sim.judge.delivery import DEADLINE_S

LATEST_FROM_EMPTY_S = 20.0
SURELY_LATE_S = 2 * DEADLINE_S
VESSEL_REMEDY = (
    "The pump must first fill the vessel. Fit a smaller one, or raise fire.frequency or everyday.pressure."
)


def _slowest_part(point: DesignPoint) -> tuple[float, str, str]:
    """How long it takes, what it does in that time, and how to hasten it."""
    valves, speed = point.site.valves, f"reach {point.fire_hz:g} Hz"
    return max(
        (ramp_s(point), f"for the drive to {speed}", "Shorten drive.ramp."),
        (spin_s(point), f"for the motor to {speed}", "Check motor.inertia, or fit a larger motor."),
        (valves.travel_s * valves.priority, "to shut off the taps", "Fit a quicker valve (valves.travel)."),
    )


def has_slow_part(point: DesignPoint) -> bool:
    """One that is late by itself, whatever the vessel."""
    return NOTICE_S + _slowest_part(point)[0] > DEADLINE_S


def in_time(times: Times) -> bool:
    return max(times.from_rest_s, times.with_bath_s, times.from_empty_s) <= DEADLINE_S


def _about(time_s: float) -> str:
    return f"{'over' if time_s >= LONGEST_S else 'about'} {time_s:.0f} s"


def _late(id: str, margin: float, message: str, point: DesignPoint, surely: bool = False) -> Finding:
    """A vessel whose size is only assumed leaves the matter open."""
    if point.site.vessel.given("volume_l") or surely:
        return judged(id, margin, message, VESSEL_REMEDY)
    return Finding(id, "unknown", message, f"Add vessel.volume. {VESSEL_REMEDY}")


def response(point: DesignPoint, units: Units) -> Finding | None:
    part_s, what, remedy = _slowest_part(point)
    ready_s, limit = NOTICE_S + part_s, f"The limit is {DEADLINE_S:g} s."
    message = f"From a head opening, it takes about {ready_s:.0f} s {what}"
    if has_slow_part(point):
        return judged("response", DEADLINE_S / ready_s - 1, f"{message}. {limit}", remedy)
    if not point.feeds_every_head:
        return None  # `flow` says all that there is to say
    times = times_to_flow(point)
    rest_s, bath_s = max(ready_s, times.from_rest_s), max(ready_s, times.with_bath_s)
    message += f", and the worst area has its flow after {_about(rest_s)}"
    message += f" ({_about(bath_s)} if a bath is running)" * (_about(bath_s) != _about(rest_s))
    if rest_s > DEADLINE_S:
        surely = rest_s > SURELY_LATE_S and point.site.everyday_kpa < point.highest_kpa
        return _late("response", DEADLINE_S / rest_s - 1, f"{message}. {limit}", point, surely)
    return judged("response", DEADLINE_S / bath_s - 1, f"{message}. {limit}", VESSEL_REMEDY, "warn")


def refill(point: DesignPoint, units: Units) -> Finding | None:
    """A fire may cut the power for a moment, and the open head then empties the vessel."""
    if has_slow_part(point) or not point.feeds_every_head:
        return None
    vessel, time_s = point.site.vessel, times_to_flow(point).from_empty_s
    assumed = "" if vessel.given("volume_l") else " (assumed: see vessel.volume)"
    message = (
        f"If a power cut has emptied the vessel of {units.show('volume', vessel.volume_l)}{assumed}, the "
        f"worst area has its flow {_about(time_s)} after the power returns. "
        f"The aim is {DEADLINE_S:g} s, and the limit {LATEST_FROM_EMPTY_S:g} s."
    )
    if time_s > LATEST_FROM_EMPTY_S:
        return _late("refill", LATEST_FROM_EMPTY_S / time_s - 1, message, point)
    return judged("refill", DEADLINE_S / time_s - 1, message, VESSEL_REMEDY, "warn")
