"""Changed copies of a site, and what was changed in words."""

import math
from collections import defaultdict
from collections.abc import Collection
from operator import attrgetter
from typing import Any, TypeVar

from fireboost.design.finding import listed, pipe_name
from fireboost.design.load import rating
from fireboost.output import Units
from fireboost_sim.site import Site
from fireboost_sim.site.materials import NOMINAL_IN, SCHEDULE_40_MM, size_name
from fireboost_sim.site.piping import PipeRun
from fireboost_sim.site.rules import LEAST_HEAD_KPA

Run = TypeVar("Run", bound=PipeRun)

SIZE_STEP = 1.12  # a bore nearer than this is the same size in another material

_SETTINGS = {
    "ceiling": ("a pressure ceiling of", "pressure", "ceiling_kpa"),
    "everyday": ("an everyday pressure of", "pressure", "everyday.pressure_kpa"),
    "relief": ("a relief valve set to", "pressure", "relief.setting_kpa"),
    "sensor": ("a pressure sensor of", "pressure", "sensors.pressure_full_kpa"),
    "level": ("the tank's lowest level raised to", "length", "tank.level_m"),
    "tank": ("a tank of", "volume", "tank.volume_l"),
    "reserve": ("the float set for a reserve of", "volume", "tank.reserve_l"),
    "vessel": ("a vessel of", "volume", "vessel.volume_l"),
    "riser": ("the riser switch set to", "pressure", "riser.pressure_switch_kpa"),
    "test_valve": ("a test valve of K =", "k", "valves.test_k"),
}


def changed(site: Site, table: str, **values: Any) -> Site:
    return site.model_copy(update={table: getattr(site, table).model_copy(update=values)})


def rounded_up(amount: float, kind: str, step: float, units: Units) -> float:
    """To a step in the units shown, so that the figure which the user types is the one that was checked."""
    return float(math.ceil(units.value(kind, amount) / step) * step / units.value(kind, 1.0))


def one_size_up(run: Run) -> Run:
    """The next nominal size, or for a pipe that is known by its bore, the next bore of schedule 40."""
    if run.size_in and not run.inside_diameter_mm:
        size_in = next((size for size in NOMINAL_IN if size > run.size_in), run.size_in)
        larger = run.model_copy(update={"size_in": size_in})
        fittings = larger.fittings.counts() if larger.fittings else {}
        if larger.bore_mm and all(larger.fitting_m(name) is not None for name in fittings):
            return larger
    least_mm = SIZE_STEP * (run.bore_mm or 0)
    bore_mm = next((bore for bore in SCHEDULE_40_MM.values() if bore > least_mm), SIZE_STEP * least_mm)
    return run.model_copy(update={"inside_diameter_mm": bore_mm})


def with_larger_pipes(site: Site, numbers: Collection[int]) -> Site:
    pipes = (one_size_up(pipe) if number in numbers else pipe for number, pipe in enumerate(site.pipes))
    return site.model_copy(update={"pipes": tuple(pipes)})


def with_k(site: Site, k: float) -> Site:
    """Each head still gives the flow that it had to, at no less than any sprinkler's least pressure."""
    update = {"head": None, "k_factor": k, "min_pressure_kpa": LEAST_HEAD_KPA}
    heads = (head.model_copy(update=update | {"min_flow_lpm": head.listed_lpm}) for head in site.sprinklers)
    return site.model_copy(update={"sprinklers": tuple(heads)})


def retuned(site: Site) -> Site:
    """With its frequencies left to the design."""
    return changed(site, "fire", frequency_hz=None, max_frequency_hz=None)


def _size(run: PipeRun, units: Units) -> str:
    if run.inside_diameter_mm or not run.size_in:
        return f"a bore of {units.show('bore', run.bore_mm or 0)}"
    return size_name(run.size_in)


def _pipes_text(before: Site, after: Site, units: Units) -> str:
    groups, sizes = defaultdict(list), defaultdict(set)
    for old, new in zip(before.pipes, after.pipes, strict=True):
        sizes[_size(old, units)].add(_size(new, units))
        if old != new:
            groups[_size(old, units), _size(new, units)].append(pipe_name(new))
    parts = (
        f"{new} for every pipe that has {old}"
        if len(names) > 2 and len(sizes[old]) == 1
        else f"{new} from {', from '.join(names)}"
        for (old, new), names in groups.items()
    )
    return f"larger pipe: {'; '.join(parts)}"


def describe(before: Site, after: Site, fire_hz: float, units: Units) -> dict[str, str]:
    """By the kind of change."""
    said, pump, drive = {}, after.need_pump(), after.drive
    if pump.count != before.need_pump().count:
        said["pumps"] = f"two of this pump in {pump.arrangement}, each with its motor"
    if after.pipes != before.pipes:
        said["pipes"] = _pipes_text(before, after, units)
    if after.sprinklers != before.sprinklers:
        said["heads"] = (
            f"heads of K = {units.show('k', after.sprinklers[0].k)}, if they are listed for the same flows"
        )
    if after.motor and after.motor != before.motor:
        plate = f"{after.motor.rated_speed_rpm:g} rpm at {after.motor.rated_frequency_hz:g} Hz"
        plate += f", allowed {after.motor.max_speed_rpm:g} rpm"
        said["motor"] = f"a {rating(after.motor.rated_power_w, units)} three-phase motor ({plate})"
    if drive != before.drive:
        current = [f"{drive.rated_current_a:g} A"] if drive.rated_current_a else []
        said["drive"] = f"a drive of {listed([rating(drive.rated_power_w or 0, units), *current])} or more"
    limits = [(site.fire.frequency_hz, site.fire.max_frequency_hz) for site in (before, after)]
    if limits[0] != limits[1] and limits[0] != (fire_hz, None):
        unlimited = ", and no fire.max_frequency" * bool(before.fire.max_frequency_hz)
        said["frequency"] = f"a fire frequency of {fire_hz:g} Hz{unlimited}"
    if after.suction and after.suction != before.suction:
        said["suction"] = f"{_size(after.suction, units)} for the suction pipe"
    if after.sensors.pulses_per_l != before.sensors.pulses_per_l:
        said["meter"] = f"a flow meter of {after.sensors.pulses_per_l:g} pulses a litre or more"
    for kind, (words, quantity, attribute) in _SETTINGS.items():
        old, new = map(attrgetter(attribute), (before, after))
        if new != old:
            said[kind] = f"{words} {units.show(quantity, new)}"
    return said
