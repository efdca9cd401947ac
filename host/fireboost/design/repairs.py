"""For each way in which a design fails, the least change to the part that fails."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fireboost.design.changes import changed, one_size_up, retuned, rounded_up, with_larger_pipes
from fireboost.design.check import Check
from fireboost.design.filling import times_to_flow
from fireboost.design.load import MOTORS_W, load_of, smallest_drive_w, smallest_motor, standard_motor
from fireboost.design.part_checks import ADVISED_PULSES_PER_L
from fireboost.design.point import DesignPoint
from fireboost.design.pressure_checks import weakest, working_kpa
from fireboost.design.pump_checks import ADVISED_NPSH_SPARE_KPA, npsh_kpa, stored_l
from fireboost.design.reserve import LEAST_TAPS_SHARE, fire_need_l
from fireboost.design.start_checks import has_slow_part, in_time
from fireboost.design.switch_checks import SWITCH_ROOM, least_test_k, window
from fireboost.output import Units
from fireboost_sim.hydraulics.search import velocities_m_s
from fireboost_sim.site import Site
from fireboost_sim.site.fire import TOP_FREQUENCY_HZ
from fireboost_sim.site.riser import MOST_TRIP_LPM
from fireboost_sim.units import KPA_PER_M

PRESSURE_ROOM = 1.1
SENSOR_RANGES_KPA = (1000, 1600, 2500, 4000, 6000, 10000)
VESSELS = {
    Units.METRIC: (500, 300, 200, 150, 100, 80, 60, 50, 35, 24, 18, 12, 8, 5, 2),
    Units.US: (119, 86, 62, 44, 32, 20, 14, 7, 4, 2, 1),
}
MOST_HASTE = 1.3  # times the fire frequency, to fill a vessel sooner
HIGHEST_LIFT_M = 3.0  # that it is reasonable to ask of a tank's stand


def _pressure_step(units: Units) -> float:
    return 1.0 if units == Units.US else 0.1


def _rounded_down(kpa: float, units: Units) -> float:
    return -rounded_up(-kpa, "pressure", _pressure_step(units), units)


def _flow(point: DesignPoint, units: Units) -> Site | None:
    site, need_kpa = point.site, point.highest_kpa
    if need_kpa > point.held_kpa:
        ceiling_kpa = rounded_up(PRESSURE_ROOM * need_kpa, "pressure", _pressure_step(units), units)
        return (
            changed(site, "fire", max_pressure_kpa=ceiling_kpa) if ceiling_kpa <= weakest(site)[0] else None
        )
    if point.fire_hz < point.required_hz and retuned(site).fire != site.fire:
        return retuned(site)
    return _motor(point, units) if site.motor else None


def _best_everyday_kpa(point: DesignPoint, units: Units) -> float:
    most_kpa = min(point.pumps.pressure_kpa(0.0, point.rated_hz), point.ceiling_kpa) / PRESSURE_ROOM
    return _rounded_down(most_kpa, units)


def _trip_lpm(site: Site) -> float:
    return site.riser.flow_switch_trip_lpm or MOST_TRIP_LPM


def _detection(point: DesignPoint, units: Units) -> Site | None:
    """The riser switch in the middle of its window, or else a higher everyday pressure."""
    site = point.site
    if site.riser.has_switch:
        found = window(point, _trip_lpm(site))
        middle_kpa = (found.lowest_kpa + found.highest_kpa) / 2
        setting_kpa = rounded_up(middle_kpa, "pressure", _pressure_step(units) / 2, units)
        if found.lowest_kpa <= setting_kpa <= found.highest_kpa:
            return changed(site, "riser", pressure_switch_kpa=setting_kpa)
    pressure_kpa = _best_everyday_kpa(point, units)
    return changed(site, "everyday", pressure_kpa=pressure_kpa) if pressure_kpa > site.everyday_kpa else None


def _test_valve(point: DesignPoint, units: Units) -> Site | None:
    k = SWITCH_ROOM * least_test_k(point, _trip_lpm(point.site))
    step = 0.1 if units == Units.US else 1.0
    return changed(point.site, "valves", test_k=rounded_up(k, "k", step, units)) if k < math.inf else None


def faster(point: DesignPoint) -> Site | None:
    """At the least whole frequency that fills this vessel in time."""
    site = point.site
    for hz in range(
        math.floor(point.fire_hz) + 1, int(min(MOST_HASTE * point.fire_hz, TOP_FREQUENCY_HZ)) + 1
    ):
        if in_time(times_to_flow(replace(point, fire_hz=hz))):
            return changed(retuned(site), "fire", frequency_hz=float(hz))
    return None


def _vessel(point: DesignPoint, units: Units) -> Site | None:
    """The largest common size that fills in time, since a small one makes the pump start more often."""
    for size in VESSELS[units]:
        site = changed(point.site, "vessel", volume_l=size / units.value("volume", 1.0))
        smaller = site.vessel.volume_l < point.site.vessel.volume_l
        if smaller and in_time(times_to_flow(replace(point, site=site))):
            return site
    return faster(point)


def _motor(point: DesignPoint, units: Units) -> Site | None:
    site, old = point.site, point.site.motor
    if point.pumps.curve.power_known:
        motor = smallest_motor(point, units, 1.01 * old.rated_power_w if old and old.phases == 3 else 0)
    else:
        sizes_w = (size_w for size_w in MOTORS_W[units] if old and size_w >= old.rated_power_w)
        motor = next((standard_motor(site, size_w) for size_w in sizes_w), None)
    return site.model_copy(update={"motor": motor}) if motor else None


def _drive(point: DesignPoint, units: Units) -> Site | None:
    site, model = point.site, point.pumps.motor
    if not (site.motor and model and (power_w := smallest_drive_w(model.rated_w, units))):
        return None
    current_a = math.ceil(10 * max(model.rated_a, load_of(point).current_a)) / 10
    known_a = current_a if site.motor.rated_current_a else None
    return changed(site, "drive", rated_power_w=power_w, rated_current_a=known_a)


def _relief(point: DesignPoint, units: Units) -> Site | None:
    setting_kpa = rounded_up(PRESSURE_ROOM * working_kpa(point), "pressure", _pressure_step(units), units)
    if setting_kpa > (allowed_kpa := weakest(point.site)[0]):
        setting_kpa = _rounded_down(allowed_kpa, units)
    return changed(point.site, "relief", setting_kpa=setting_kpa)


def _controller(point: DesignPoint, units: Units) -> Site | None:
    if point.ceiling_kpa <= point.site.sensors.pressure_full_kpa:
        pressure_kpa = _best_everyday_kpa(point, units)
        return changed(point.site, "everyday", pressure_kpa=pressure_kpa) if pressure_kpa >= 10 else None
    range_kpa = next((kpa for kpa in SENSOR_RANGES_KPA if kpa >= point.ceiling_kpa), None)
    return changed(point.site, "sensors", pressure_full_kpa=range_kpa) if range_kpa else None


def _velocity(point: DesignPoint, units: Units) -> Site | None:
    speeds = velocities_m_s(point.network, point.in_fire.fastest.solution)
    too_fast = np.flatnonzero(speeds > (point.site.hydraulics.max_velocity_m_s or math.inf))
    return with_larger_pipes(point.site, set(too_fast.tolist()))


def _suction(point: DesignPoint, units: Units) -> Site | None:
    site, (available_kpa, required_kpa) = point.site, npsh_kpa(point)
    short_kpa = required_kpa + ADVISED_NPSH_SPARE_KPA - available_kpa
    if site.suction and point.pumps.suction_loss_kpa(point.most_lpm) > short_kpa / 2:
        return site.model_copy(update={"suction": one_size_up(site.suction)})
    level_m = rounded_up(site.tank.level_m + short_kpa / KPA_PER_M, "length", 0.1, units)
    return changed(site, "tank", level_m=level_m) if level_m <= HIGHEST_LIFT_M else None


def _water(point: DesignPoint, units: Units) -> Site | None:
    return changed(point.site, "tank", volume_l=rounded_up(stored_l(point), "volume", 10, units))


def _reserve(point: DesignPoint, units: Units) -> Site | None:
    site, reserve_l = point.site, rounded_up(fire_need_l(point), "volume", 10, units)
    if reserve_l >= site.tank.volume_l:
        volume_l = rounded_up(reserve_l / (1 - LEAST_TAPS_SHARE), "volume", 10, units)
        site = changed(site, "tank", volume_l=volume_l)
    return changed(site, "tank", reserve_l=reserve_l)


# In order: what moves the operating point comes before what is sized for it.
REPAIRS: dict[str, Callable[[DesignPoint, Units], Site | None]] = {
    "flow": _flow,
    "high_point": lambda point, units: None,
    "detection": _detection,
    "velocity": _velocity,
    "response": _vessel,
    "refill": _vessel,
    "motor": _motor,
    "suction": _suction,
    "top_speed": lambda point, units: None,
    "drive": _drive,
    "pipe_pressure": _relief,
    "relief": _relief,
    "controller": _controller,
    "meter": lambda point, units: changed(point.site, "sensors", pulses_per_l=ADVISED_PULSES_PER_L),
    "self_test": _test_valve,
    "reserve": _reserve,
    "water": _water,
}


def repairable(check: Check) -> list[str]:
    """The failures that have a repair. No vessel makes up for a slow valve, drive or motor."""
    hopeless = {"response"} if has_slow_part(check.point) else set()
    return [id for id in check.ids("fail") if id in REPAIRS and id not in hopeless]


def to_repair(check: Check, before: Site) -> list[str]:
    """What fails; and a motor and its drive are chosen if they can be, as no design works without them."""
    point, wanted = check.point, set(repairable(check))
    if point.pumps.curve.power_known:
        if point.site.motor is None:
            wanted.add("motor")
        elif point.site.motor != before.motor and "drive" in check.ids("unknown"):
            wanted.add("drive")
    return [id for id in REPAIRS if id in wanted]
