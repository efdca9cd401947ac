"""The tables of a hydraulic calculation, laid out so that a reviewer can follow it by hand."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress

import numpy as np

from fireboost.design.load import rating
from fireboost.design.point import DesignPoint, flow_margin
from fireboost.design.summary import Rows, area_name
from fireboost.output import Units
from fireboost_sim.hydraulics.network import Network
from fireboost_sim.hydraulics.search import DesignArea, Search, velocities_m_s
from fireboost_sim.site.heads import HEADS
from fireboost_sim.site.materials import size_name
from fireboost_sim.site.piping import Pipe

EVERY_ROW_UP_TO = 60  # pipes: beyond this, those in which nothing flows are left out
MOST_ROWS = 2000


@dataclass(frozen=True)
class Grid:
    columns: list[tuple[str, str]]  # title and unit
    rows: list[list[str]]
    words: int = 1  # so many columns hold text, and the rest numbers
    left_out: int = 0

    def trimmed(self) -> "Grid":
        """Without its empty columns."""
        used = [any(row[number] for row in self.rows) for number in range(len(self.columns))]
        rows = [list(compress(row, used)) for row in self.rows]
        return Grid(list(compress(self.columns, used)), rows, sum(used[: self.words]), self.left_out)


def _fine(kpa: float, units: Units) -> str:
    """A digit more than elsewhere, or a house's losses would not add up."""
    return f"{units.value('pressure', kpa):z.{2 if units == Units.US else 3}f}"


def _shown_pipes(network: Network, area: DesignArea) -> list[int]:
    flows = np.abs(area.solution.flows_lpm)
    if len(flows) <= EVERY_ROW_UP_TO:
        return list(range(len(flows)))
    largest = np.argsort(-flows, kind="stable")[:MOST_ROWS]
    return sorted(largest[flows[largest] > 1e-4 * area.solution.supply_lpm].tolist())


def _kind(pipe: Pipe) -> str:
    kind = " ".join(filter(None, [size_name(pipe.size_in) if pipe.size_in else "", pipe.material]))
    counts = pipe.fittings.counts() if pipe.fittings else {}
    fittings = [f"{count} {name.replace('_', ' ')}" for name, count in counts.items()]
    return ", ".join(filter(None, [kind, *fittings, f"K {pipe.fittings_k:g}" * bool(pipe.fittings_k)]))


def pipe_table(network: Network, area: DesignArea, units: Units) -> Grid:
    site, solution, rows = network.site, area.solution, []
    losses, speeds = np.abs(network.friction.loss_kpa(solution.flows_lpm)), velocities_m_s(network, solution)
    darcy = site.hydraulics.friction == "darcy-weisbach"
    for number in _shown_pipes(network, area):
        pipe, flow_lpm = site.pipes[number], solution.flows_lpm[number]
        start, end = (pipe.start, pipe.end) if flow_lpm > -1e-6 else (pipe.end, pipe.start)
        rise_kpa = network.static_kpa[network.index[end]] - network.static_kpa[network.index[start]]
        roughness = (
            units.value("bore", pipe.wall_roughness_mm or 0) if darcy else pipe.c_at(network.age_years)
        )
        gradient = units.value("pressure", losses[number]) / (
            units.value("length", pipe.total_length_m) or np.inf
        )
        rows.append(
            [f"{start} → {end}", _kind(pipe), units.number("bore", pipe.bore_mm or 0), f"{roughness:.3g}"]
            + [units.number("length", m) for m in (pipe.length_m, pipe.total_length_m - pipe.length_m)]
            + [units.number("flow", abs(flow_lpm)), units.number("velocity", speeds[number])]
            + [f"{gradient:.4f}", _fine(losses[number], units), _fine(rise_kpa, units)]
            + [_fine(solution.pressures_kpa[network.index[end]], units)]
        )
    length, pressure = units.unit("length"), units.unit("pressure")
    columns = [("Pipe", ""), ("Kind and fittings", ""), ("Bore", units.unit("bore"))]
    columns += [
        ("Rough", units.unit("bore")) if darcy else ("C", ""),
        ("Length", length),
        ("Fittings", length),
    ]
    columns += [("Flow", units.unit("flow")), ("Velocity", units.unit("velocity"))]
    columns += [
        ("Loss", f"{pressure}/{length}"),
        ("Friction", pressure),
        ("Height", pressure),
        ("End", pressure),
    ]
    return Grid(columns, rows, 2, len(site.pipes) - len(rows))


def node_table(network: Network, area: DesignArea, units: Units) -> Grid:
    shown, solution = _shown_pipes(network, area), area.solution
    numbers = {network.supply, *network.starts[shown].tolist(), *network.ends[shown].tolist()}
    rows = [
        [name, units.number("length", network.site.nodes[name].elevation_m)]
        + [_fine(solution.pressures_kpa[number], units)]
        + [
            units.number("flow", flows[number]) if flows[number] else ""
            for flows in (solution.sprinkler_lpm, network.demands_lpm)
        ]
        for name, number in network.index.items()
        if number in numbers
    ]
    columns = [("Node", ""), ("Elevation", units.unit("length")), ("Pressure", units.unit("pressure"))]
    columns += [("Sprinkler", units.unit("flow")), ("Other draw", units.unit("flow"))]
    return Grid(columns, rows, 1, len(network.index) - len(rows))


def head_table(network: Network, area: DesignArea, units: Units, pumped: DesignArea | None = None) -> Grid:
    """At the bare need and, if there is a pump, on the pump."""
    rows = []
    for name in area.heads[:MOST_ROWS]:
        head, node = network.heads[name], network.index[name]
        need_lpm = network.site.need_lpm(head, alone=len(area.heads) == 1)
        row = [name, HEADS[head.head].title if head.head else "", units.number("k", head.k)]
        row += [units.number("area", head.coverage_m2) if head.coverage_m2 else ""]
        row += [units.number("flow", need_lpm)]
        for solution in (some.solution for some in (area, pumped) if some):
            row += [
                units.number("flow", solution.sprinkler_lpm[node]),
                _fine(solution.pressures_kpa[node], units),
            ]
        rows.append(row)
    flow, pressure = units.unit("flow"), units.unit("pressure")
    columns = [("Head", ""), ("Make", ""), ("K", units.unit("k")), ("Covers", units.unit("area"))]
    columns += [("Least flow", flow), ("Flow", flow), ("Pressure", pressure)]
    columns += [("On the pump", flow), ("On the pump", pressure)] * bool(pumped)
    return Grid(columns, rows, 2, len(area.heads) - len(rows))


def area_table(search: Search, units: Units, point: DesignPoint | None = None) -> Grid | None:
    """Every set of heads, where they are few enough to have each been solved."""
    if search.screen or len(search.sets) < 2:
        return None
    rows = []
    for area in sorted(map(search.needs.area, search.sets), key=lambda area: -area.solution.supply_kpa):
        need = area.solution
        row = [area_name(search.network.site, area), units.number("flow", need.supply_lpm)]
        row.append(units.number("pressure", need.supply_kpa))
        if point:
            pumped = point.in_fire.area(area.heads)
            row.append(units.number("flow", pumped.solution.supply_lpm))
            row.append(f"{flow_margin(search.network, pumped)[0]:+.1%}")
        rows.append(row)
    columns = [("Open heads", ""), ("Needs", units.unit("flow")), ("At", units.unit("pressure"))]
    columns += [(f"At {point.fire_hz:g} Hz", units.unit("flow")), ("Margin of flow", "")] if point else []
    return Grid(columns, rows)


def _equipment(point: DesignPoint, units: Units) -> Iterator[tuple[str, str]]:
    site, pump, motor, drive = point.site, point.site.need_pump(), point.site.motor, point.site.drive
    several = f"{pump.count} in {pump.arrangement}; " * (pump.count > 1)
    tested = (
        f"{len(pump.test.flows_lpm)} points at {pump.test_speed_rpm:g} rpm and {pump.test_frequency_hz:g} Hz"
    )
    yield (
        "Pump",
        f"{several}{pump.test.file.name}: {tested}, scatter {units.show('pressure', pump.curve.rms_kpa)}",
    )
    if motor:
        plate = f"{motor.rated_speed_rpm:g} rpm at {motor.rated_frequency_hz:g} Hz"
        yield "Motor", f"{rating(motor.rated_power_w, units)}, {motor.phases}-phase, {plate}"
    if drive.model_fields_set:
        power = f", {rating(drive.rated_power_w, units)}" if drive.rated_power_w else ""
        yield (
            "Drive",
            f"{drive.model}{power}" + (f", {drive.rated_current_a:g} A" if drive.rated_current_a else ""),
        )
    if site.tank.given("volume_l"):
        side = "below" if site.tank.level_m < 0 else "above"
        level = f"lowest level {units.show('length', abs(site.tank.level_m))} {side} the pump"
        yield "Tank", f"{units.show('volume', site.tank.volume_l)}, {level}"
    precharge = units.show("pressure", site.precharge_kpa)
    yield "Vessel", f"{units.show('volume', site.vessel.volume_l)}, precharged to {precharge}"
    if switch_kpa := site.riser_switch_kpa:
        yield "Riser switch", f"trips below {units.show('pressure', switch_kpa)}"
    everyday, ceiling = (units.show("pressure", kpa) for kpa in (site.everyday_kpa, point.ceiling_kpa))
    yield (
        "Controller",
        f"{everyday} every day; in a fire up to {point.max_hz:g} Hz, under a ceiling of {ceiling}",
    )


def system_rows(network: Network, units: Units, point: DesignPoint | None = None) -> Rows:
    site = network.site
    lengths_m = np.array([pipe.length_m for pipe in site.pipes])
    volume_l = float(lengths_m @ network.friction.lpm_per_m_s) / 60
    loops = len(site.pipes) - len(site.nodes) + 1
    counts = f"pipes {len(site.pipes):,}, loops {loops:,}, heads {len(site.sprinklers):,}"
    piping = (
        f"{counts}; {units.show('length', lengths_m.sum())} long, holding {units.show('volume', volume_l)}"
    )
    return [("Network", piping), *(_equipment(point, units) if point else ())]
