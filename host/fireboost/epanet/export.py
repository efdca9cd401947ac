"""A site as an EPANET network: its governing design area, at the moment of the fire."""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np
from epanet import toolkit
from scipy.sparse import csr_array
from scipy.sparse.csgraph import depth_first_order

from fireboost.design.point import design_point, fire_network
from fireboost.epanet.project import LONGEST_COMMENT, LONGEST_ID, LONGEST_TITLE, Project, new_project
from fireboost.epanet.remarks import Losses, remark
from fireboost.epanet.units import UNIT_VISCOSITY_M2_S, Scale
from fireboost.site_text import Data, quantity
from fireboost_sim.errors import InputError
from fireboost_sim.hydraulics.friction import viscosity_m2_s
from fireboost_sim.hydraulics.network import Network
from fireboost_sim.hydraulics.pump_set import PumpSet
from fireboost_sim.hydraulics.search import DesignArea, Search
from fireboost_sim.site import Site
from fireboost_sim.site.piping import PipeRun
from fireboost_sim.units import KPA_PER_M

SHORTEST_M = 0.001  # EPANET has no pipe of no length
CURVE_STEPS = 20
ROUNDING = 1e-3  # the most that the toolkit's fixed decimals may change a figure by
_CARRIED = {"format", "name", "supply", "nodes", "pipes", "sprinklers", "hydraulics", "fire"}
_IN_THE_CURVE = {"curve", "flow_unit", "pressure_unit", "power_unit", "count", "arrangement"}


def inp_text(site: Site, written: Data, scale: Scale) -> tuple[str, Losses]:
    """`written` is the site's file as plain data."""
    with new_project() as project:
        export = _Export(project, site, written, scale)
        text = project.text()
    with new_project() as project:
        project.read(text, Path("network.inp"))
        if not np.allclose(_flow_figures(project), export.figures, rtol=ROUNDING, atol=0):
            problem = f"EPANET's fixed decimals cannot hold this site's flows in {scale.flow}"
            raise InputError(site.file, "--flow-units", problem, "Choose a smaller unit, such as LPM or GPM.")
    # EPANET 2.2, which most people have, refuses a file that holds either of these.
    text = re.sub(r"(?m)^\[LEAKAGE\]\n(;.*\n|\n)*", "", text)
    return text if export.dry else re.sub(r"(?m)^ *BACKFLOW ALLOWED +NO\n", "", text), export.losses


def _governing(site: Site) -> tuple[Network, DesignArea]:
    if site.pump and site.sprinklers:
        point = design_point(site)
        return point.network, point.delivered
    network = fire_network(site)
    if site.pump:
        hz = site.fire.frequency_hz or site.rated_hz
        return network, DesignArea((), PumpSet(site).crossing(network, (), hz))
    if not (site.sprinklers or network.demands_lpm.any()):
        return network, DesignArea((), network.solve(0.0))
    return network, Search(network).highest_pressure()


def _flow_figures(project: Project) -> list[float]:
    nodes = range(1, project.getcount(toolkit.NODECOUNT) + 1)
    figures = [project.getnodevalue(n, what) for what in (toolkit.BASEDEMAND, toolkit.EMITTER) for n in nodes]
    if project.getcount(toolkit.CURVECOUNT):
        figures += [project.getcurvevalue(1, n + 1)[0] for n in range(project.getcurvelen(1))]
    return figures


def _cut(text: str, most_bytes: int) -> str:
    return text.encode()[:most_bytes].decode(errors="ignore")


class _Export:
    def __init__(self, project: Project, site: Site, written: Data, scale: Scale) -> None:
        self._project, self._site, self._written, self._scale = project, site, written, scale
        self.losses = Losses()
        self._darcy = site.hydraulics.friction == "darcy-weisbach"
        self._pumped = site.pump is not None
        self._network, self._area = _governing(site)
        self.dry = not self._area.solution.sprinkler_lpm[self._network.nodes(self._area.heads)].all()
        self._ids = {name: name for name in site.nodes if self._as_id(name) == name}
        self._taken = set(self._ids)
        self._ids |= {name: self._new_id(name) for name in site.nodes if name not in self._ids}
        self._set_options()
        self._add_nodes()
        for number, (pipe, entry) in enumerate(zip(site.pipes, written["pipes"], strict=True), 1):
            self._add_pipe(f"P{number}", self._ids[pipe.start], self._ids[pipe.end], pipe, entry)
        if self._pumped:
            self._add_pump(PumpSet(site))
        self._name_the_rest()
        self.figures = _flow_figures(project)

    @staticmethod
    def _as_id(name: str) -> str:
        return _cut(re.sub(r'[\s;"]|^\[', "_", name), LONGEST_ID) or "_"

    def _new_id(self, name: str) -> str:
        wanted, count = self._as_id(name), 1
        while wanted in self._taken:
            count += 1
            wanted = f"{_cut(self._as_id(name), LONGEST_ID - 7)}_{count}"
        self._taken.add(wanted)
        return wanted

    def _set_options(self) -> None:
        project, site = self._project, self._site
        project.init(
            "report.txt", "", getattr(toolkit, self._scale.flow), toolkit.DW if self._darcy else toolkit.HW
        )
        title = _cut(site.name.replace(";", ",").lstrip("[ "), LONGEST_TITLE)
        if title != site.name:
            self.losses.add(f"The name is changed to fit a title: {title}")
        project.settitle(title, "", "")
        project.setoption(toolkit.ACCURACY, 1e-5)
        project.setoption(toolkit.EMITBACKFLOW, 0)
        project.setoption(
            toolkit.SP_VISCOS, viscosity_m2_s(site.hydraulics.temperature_c) / UNIT_VISCOSITY_M2_S
        )
        project.setreport("NODES ALL")
        project.setreport("LINKS ALL")

    def _remark(self, kind: int, index: int, name: str, data: Data) -> None:
        data = {key: value for key, value in data.items() if value != {}}
        while len(remark(data).encode()) > LONGEST_COMMENT:
            longest = max(data, key=lambda key: len(remark({key: data[key]})))
            self.losses.add("Too long for an EPANET comment", f"{longest} of {name}")
            del data[longest]
        if data:
            self._project.setcomment(kind, index, remark(data))

    def _add_node(
        self, name: str, kind: int, elevation_m: float, place: tuple[float, float], data: Data
    ) -> int:
        index = self._project.addnode(name, kind)
        self._project.setnodevalue(index, toolkit.ELEVATION, elevation_m / self._scale.m)
        self._project.setcoord(index, *place)
        self._remark(toolkit.NODE, index, name, data)
        return index

    def _add_nodes(self) -> None:
        site, network, places = self._site, self._network, self._places()
        entries = dict(zip(network.heads, self._written.get("sprinklers", []), strict=True))
        # The reservoir goes last: the toolkit renumbers it for each junction that follows.
        for name in sorted(site.nodes, key=lambda name: name == site.supply and not self._pumped):
            number, elevation_m = network.index[name], site.nodes[name].elevation_m
            data: Data = {"name": name} if self._ids[name] != name else {}
            data["sprinkler"] = {key: value for key, value in entries.get(name, {}).items() if key != "node"}
            if "name" in data:
                self.losses.add("Nodes whose names EPANET cannot take", f"{name} is {self._ids[name]}")
            if name == site.supply and not self._pumped:
                if network.demands_lpm[number] or name in self._area.heads:
                    self.losses.add("What is drawn at the supply node, which is the reservoir", name)
                data |= {"node": self._written["nodes"][name]} | self._site_remark()
                head_m = elevation_m + self._area.solution.supply_kpa / KPA_PER_M
                self._add_node(self._ids[name], toolkit.RESERVOIR, head_m, places[number], data)
                continue
            index = self._add_node(self._ids[name], toolkit.JUNCTION, elevation_m, places[number], data)
            self._project.setnodevalue(
                index, toolkit.BASEDEMAND, network.demands_lpm[number] / self._scale.lpm
            )
            if name in self._area.heads:
                self._project.setnodevalue(index, toolkit.EMITTER, network.k[number] / self._scale.k)
            elif name in network.heads:
                self.losses.add(
                    "Sprinklers outside the governing design area are shut, with no emitter", name
                )

    def _site_remark(self) -> Data:
        sensors = self._written.get("sensors", {})
        meter = {key: sensors[key] for key in ("meter_loss", "meter_loss_at") if key in sensors}
        valve = {
            key: value for key, value in self._written.get("riser", {}).items() if key == "check_valve_loss"
        }
        stated = {table: keys for table, keys in (("sensors", meter), ("riser", valve)) if keys}
        return {"fire": self._written.get("fire", {})} | stated

    def _places(self) -> dict[int, tuple[float, float]]:
        """EPANET's map is blank without coordinates: a branch to a row, away from the supply."""
        network, count = self._network, len(self._site.nodes)
        graph = csr_array(
            (np.ones(len(network.starts)), (network.starts, network.ends)), shape=(count, count)
        )
        order, feeders = depth_first_order(graph, network.supply, directed=False)
        places: dict[int, tuple[float, float]] = defaultdict(lambda: (0.0, 0.0))
        row = 0.0
        for before, node in zip(order.tolist(), order[1:].tolist(), strict=False):
            row -= 10 * (feeders[node] != before)
            places[node] = places[feeders[node]][0] + 10, float(row)
        return places

    def _add_pipe(self, name: str, start: str, end: str, run: PipeRun, entry: Data) -> None:
        scale, index = self._scale, self._project.addlink(name, toolkit.PIPE, start, end)
        friction = max(run.wall_roughness_mm or 0, 1e-4) / scale.m if self._darcy else run.new_c
        length, bore = max(run.total_length_m, SHORTEST_M) / scale.m, (run.bore_mm or 0) / scale.mm
        self._project.setpipedata(index, length, bore, friction, run.fittings_k)
        data: Data = {
            key: entry[key] for key in ("material", "rating", "design_flow", "altitude") if key in entry
        }
        if run.total_length_m > run.length_m:
            data["fittings_length"] = quantity(run.total_length_m - run.length_m, "m")
        if run.fittings or run.size_in:
            self.losses.add("Nominal sizes become bores, and counted fittings an equivalent length")
        self._remark(toolkit.LINK, index, name, data)

    def _add_pump(self, pumps: PumpSet) -> None:
        project, site, solution, pump = self._project, self._site, self._area.solution, self._site.need_pump()
        supply_m, tank = site.nodes[site.supply].elevation_m, self._new_id("tank")
        inlet = self._new_id("inlet") if site.suction else tank
        if site.suction:
            self._add_node(inlet, toolkit.JUNCTION, supply_m, (-10, 0), {})
        self._add_node(tank, toolkit.RESERVOIR, supply_m + site.tank.level_m, (-20, 0), self._site_remark())
        if site.suction:
            self._add_pipe("Suction", tank, inlet, site.suction, self._written["suction"])
        index = project.addlink("Pump", toolkit.PUMP, inlet, self._ids[site.supply])
        project.setheadcurveindex(index, self._add_curve(pumps))
        flow_lpm = solution.supply_lpm
        lost_kpa = pumps.check_valve_loss_kpa(flow_lpm) + pumps.branch_loss_kpa(flow_lpm)
        rpm = pumps.rpm_for(flow_lpm, solution.supply_kpa - lost_kpa)
        if lost_kpa:
            self.losses.add(
                f"The meter and the check valves are left out. The pump is slowed by the {lost_kpa:.0f} kPa "
                "that they lose, which is right only for this flow"
            )
        project.setlinkvalue(index, toolkit.INITSETTING, rpm / pumps.test_rpm)
        self.losses.add(f"The pump runs at a fixed {rpm:.0f} rpm")
        lost = _IN_THE_CURVE | ({"shaft_power", "rated_flow"} if pump.count > 1 else set())
        data = {key: value for key, value in self._written["pump"].items() if key not in lost}
        self._remark(toolkit.LINK, index, "Pump", data | {"tested_lpm": round(pumps.curve.max_flow_lpm, 4)})
        self.losses.add("The pump's test readings become points on their fitted curve, with no power")
        if pump.count > 1:
            self.losses.add(f"The {pump.count} pumps in {pump.arrangement} become one")

    def _add_curve(self, pumps: PumpSet) -> int:
        """On to run-out, as EPANET joins the points with straight lines."""
        curve, project = pumps.curve, self._project
        flows_lpm = np.arange(4 * CURVE_STEPS) * curve.max_flow_lpm / CURVE_STEPS
        flows_lpm = flows_lpm[flows_lpm <= curve.flow_lpm(0.0)]
        flows, heads = toolkit.doubleArray(len(flows_lpm)), toolkit.doubleArray(len(flows_lpm))
        for number, flow_lpm in enumerate(flows_lpm.tolist()):
            flows[number], heads[number] = (
                flow_lpm / self._scale.lpm,
                curve.head_kpa(flow_lpm) / self._scale.head_kpa,
            )
        project.addcurve("Pump")
        project.setcurve(1, flows, heads, len(flows_lpm))
        return 1

    def _name_the_rest(self) -> None:
        written = self._written
        carried = _CARRIED | ({"pump", "suction", "tank"} if self._pumped else set())
        rest = [f"[{table}]" for table in written if table not in carried]
        rest += [f"tank.{key}" for key in written.get("tank", {}) if self._pumped and key != "level"]
        rest += [
            f"hydraulics.{key}"
            for key in written.get("hydraulics", {})
            if key not in ("friction", "temperature")
        ]
        if rest:
            self.losses.add("EPANET has no place for", *rest)
        if self.dry:
            self.losses.add(
                "An open sprinkler gets no water. Only EPANET 2.3 and later can model that, or read this file"
            )
