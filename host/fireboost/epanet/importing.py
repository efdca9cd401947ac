"""An EPANET network as a site: one source, at most one pump, and pipes. All the rest is named."""

import re
from collections import defaultdict
from contextlib import suppress

import numpy as np
from epanet import toolkit

from fireboost.epanet.model import Link, Model, Node
from fireboost.epanet.pump import curve_csv, curve_points
from fireboost.site_text import Data, quantity
from fireboost_sim.errors import InputError
from fireboost_sim.hydraulics.friction import viscosity_m2_s
from fireboost_sim.site.heads import HEADS
from fireboost_sim.units import US_K, parse_quantity

ASSUMED_HZ, ASSUMED_RPM = 50, 2900
ASSUMED_LEAST = "7 psi"  # the lowest that any rule set allows
C_RANGE, BORE_RANGE_MM = (20, 170), (3.048, 4978.4)  # what a site file takes, in round inches
SAME = 2e-3  # a figure within this of its remark has only been rounded, not edited


def _table(remark: Data, key: str) -> Data:
    return dict(remark[key]) if isinstance(remark.get(key), dict) else {}


def _amount(written: object, kind: str) -> float:
    """Zero if a remark lacks it or has been spoilt."""
    with suppress(ValueError):
        return parse_quantity(written, kind)
    return 0.0


class Import:
    """`data` is the site. If `curve` is not empty it is the pump's file, which `data` has yet to name."""

    def __init__(self, model: Model) -> None:
        self._model, self._scale, self.losses = model, model.scale, model.losses
        self._nodes = {node.name: node for node in model.nodes}
        self._names = {node.name: str(node.remark.get("name", node.name)) for node in model.nodes}
        if len(set(self._names.values())) < len(self._names):  # a node was copied, with its remark
            self._names = {name: name for name in self._nodes}
        self._touching: dict[str, list[Link]] = defaultdict(list)
        for link in model.links:
            if link.shut and link.kind != toolkit.PUMP:
                self.losses.add("Closed links are left out", link.name)
                continue
            self._touching[link.start].append(link)
            self._touching[link.end].append(link)
        self.curve = ""
        source, supply, tables = self._source()
        reached, links = self._reach(supply)
        nodes = [node for node in model.nodes if node.name in reached]
        self.data: Data = {
            "format": 1,
            "name": model.title or model.path.stem,
            "supply": self._names[supply],
            "pipes": [self._pipe(link) for link in links],
            "sprinklers": [head for node in nodes if (head := self._sprinkler(node))],
            "nodes": {self._names[node.name]: self._node(node, node is source) for node in nodes},
            "hydraulics": self._hydraulics(),
            **{table: _table(source.remark, table) for table in ("fire", "riser", "sensors")},
        } | tables
        if any(not re.fullmatch(r"P\d+", link.name) for link in links):
            self.losses.add("The names of pipes: a site knows a pipe by its ends")
        self.data = {key: value for key, value in self.data.items() if value}

    def _length(self, amount: float) -> str:
        return quantity(round(amount, 7), "ft" if self._scale.us else "m")

    def _source(self) -> tuple[Node, str, Data]:
        """The reservoir, the supply node, and the tables for whatever lies between them."""
        sources = [
            node for node in self._model.nodes if node.kind != toolkit.JUNCTION and self._touching[node.name]
        ]
        if not sources:
            raise InputError(
                self._model.path, "[RESERVOIRS]", "nothing feeds the network", "Add a reservoir."
            )
        sources.sort(key=lambda node: node.kind != toolkit.RESERVOIR)
        for source in sources:
            inlet, links, suction = source.name, self._touching[source.name], None
            if len(links) == 1 and links[0].is_pipe:
                suction = links[0]
                inlet = suction.end if suction.start == source.name else suction.start
                links = [link for link in self._touching[inlet] if link is not suction]
            alike = all(
                (link.kind, link.start, link.end) == (toolkit.PUMP, inlet, links[0].end) for link in links
            )
            if links and alike:
                pumps = sorted(links, key=lambda link: link.shut)
                del self._nodes[source.name]
                if suction and ((node := self._nodes.pop(inlet)).demand or node.emitter):
                    self.losses.add("What is drawn before the pump, at", inlet)
                return source, pumps[0].end, self._pump_tables(source, suction, pumps)
        if "node" not in sources[0].remark:
            self.losses.add(
                "The supply node is the water level of its source, so `calc` gives what a pump must add to",
                sources[0].name,
            )
        return sources[0], sources[0].name, {}

    def _pump_tables(self, source: Node, suction: Link | None, pumps: list[Link]) -> Data:
        pump, *others = pumps
        level = source.elevation - self._nodes[pump.end].elevation
        tables = {"tank": {"level": self._length(level)}, "suction": suction and self._run(suction)}
        points = curve_points(pump, self._scale) if pump.curve else []
        if not points or not -10 <= level * self._scale.m <= 100:
            why = "that stand too far above or below their water" if points else "with no falling head curve"
            self.losses.add(f"Pumps {why} are left out, with their source", *(link.name for link in pumps))
            return {}
        if others:
            self.losses.add("Pumps beside the first are left out", *(link.name for link in others))
        self.curve = curve_csv(points)
        table = {key: value for key, value in pump.remark.items() if key != "tested_lpm"}
        if "test_speed" not in table:
            table |= {"test_frequency": f"{ASSUMED_HZ} Hz", "test_speed": f"{ASSUMED_RPM} rpm"}
            self.losses.add(
                f"EPANET has no true pump speed: correct the assumed {ASSUMED_HZ} Hz and {ASSUMED_RPM} rpm"
            )
            if pump.setting != 1 and 0.2 <= pump.setting <= 8:
                tables["fire"] = {"frequency": quantity(ASSUMED_HZ * pump.setting, "Hz")}
        if "fire" not in tables:
            self.losses.add(f"The pump's relative speed of {pump.setting:g}: `check` finds the speed")
        if source.kind == toolkit.TANK:
            self.losses.add("The size of tank", source.name)
        return tables | {"pump": {"curve": ""} | table}

    def _reach(self, supply: str) -> tuple[set[str], list[Link]]:
        reached, waiting = {supply}, [supply]
        while waiting:
            ends = {end for link in self._touching[waiting.pop()] for end in (link.start, link.end)}
            new = {end for end in ends if end in self._nodes and end not in reached}
            reached |= new
            waiting += new
        for name in self._nodes:
            if name not in reached:
                self.losses.add("Nodes that are cut off from the supply are left out, with their links", name)
        links = [link for link in self._model.links if {link.start, link.end} <= reached]
        links = [link for link in links if not link.shut or link.kind == toolkit.PUMP]
        if not links:
            raise InputError(
                self._model.path, "[PIPES]", f"no open pipe leaves {supply!r}", "A site needs one."
            )
        return reached, links

    def _pipe(self, link: Link) -> Data:
        return {"from": self._names[link.start], "to": self._names[link.end]} | self._run(link)

    def _run(self, link: Link) -> Data:
        scale, diameter, minor_loss = self._scale, link.diameter, link.minor_loss
        roughness = link.roughness if link.is_pipe else (0.0 if self._model.darcy else 150.0)
        if link.kind == toolkit.CVPIPE:
            self.losses.add("Check valves become plain pipes", link.name)
        elif link.kind == toolkit.PUMP:
            self.losses.add("Other pumps become open pipes, and add no pressure", link.name)
            beside = (other.diameter for end in (link.start, link.end) for other in self._touching[end])
            diameter = max(beside) or 100 / scale.mm
        elif link.kind == toolkit.TCV:
            self.losses.add("Throttle valves become a fixed loss", link.name)
            minor_loss = link.setting or minor_loss
        elif not link.is_pipe:
            self.losses.add("Control valves become open pipes, and control nothing", link.name)
        if not self._model.darcy:
            roughness = self._within(roughness, C_RANGE, "Hazen-Williams C", link)
        diameter = self._within(diameter * scale.mm, BORE_RANGE_MM, "The bore in mm", link) / scale.mm
        length = link.length if link.is_pipe else 0.0
        fittings = min(_amount(link.remark.get("fittings_length"), "length") / scale.m, length)
        entry: Data = {
            "length": self._length(round(length - fittings, 4)),
            "inside_diameter": quantity(diameter, "in" if scale.us else "mm"),
        }
        entry |= (
            {"roughness": quantity(roughness * scale.m, "mm")}
            if self._model.darcy
            else {"c": round(roughness, 6)}
        )
        entry |= {"fittings_k": round(minor_loss, 6)} if minor_loss else {}
        return (
            entry | link.remark | ({"fittings_length": self._length(round(fittings, 4))} if fittings else {})
        )

    def _within(self, value: float, bounds: tuple[float, float], what: str, link: Link) -> float:
        """Modellers give a pipe absurd figures to make it lose nothing, or carry nothing."""
        if not bounds[0] <= value <= bounds[1]:
            self.losses.add(f"{what} is brought to within {bounds[0]:g} to {bounds[1]:g} in", link.name)
        return min(max(value, bounds[0]), bounds[1])

    def _node(self, node: Node, is_source: bool) -> Data:
        if node.kind != toolkit.JUNCTION and not is_source:
            self.losses.add("Other tanks and reservoirs become plain nodes, and give no water", node.name)
        elif node.kind == toolkit.TANK:
            self.losses.add("The size of tank", node.name)
        if node.demand < 0:
            self.losses.add("Inflows (negative demands) are left out at", node.name)
        entry = {"elevation": self._length(node.elevation)}
        if node.demand > 0:
            unit = {"GPM": "gpm", "LPS": "L/s", "CMH": "m3/h"}.get(self._scale.flow)
            entry["demand"] = quantity(node.demand * (1 if unit else self._scale.lpm), unit or "L/min")
        return _table(node.remark, "node") or entry

    def _sprinkler(self, node: Node) -> Data:
        """The emitter wins over the remark, if someone has changed it."""
        entry, k = _table(node.remark, "sprinkler"), node.emitter * self._scale.k
        if k and abs(self._model.emitter_exponent - 0.5) > 1e-3:
            self.losses.add(
                f"Emitters of exponent {self._model.emitter_exponent:g} are no sprinklers", node.name
            )
            return {}
        if k and self._model.emitters_in_doubt:
            self.losses.add(
                "Check K: it is read at 1 m as EPANET 2.3 does, not at 1 kPa as 2.2 does, at", node.name
            )
        head = HEADS.get(str(entry.get("head")))
        if k and abs((head.k if head else _amount(entry.get("k"), "k")) / k - 1) > SAME:
            entry.pop("head", None)
            entry["k"] = f"{k / US_K:.6g} gpm/psi^0.5" if self._scale.us else f"{k:.6g} L/min/bar^0.5"
            if not {"min_flow", "min_pressure"} & set(entry):
                entry["min_pressure"] = ASSUMED_LEAST
                self.losses.add(
                    f"An emitter has no least flow: correct the assumed {ASSUMED_LEAST} at", node.name
                )
        return entry and {"node": self._names[node.name]} | entry

    def _hydraulics(self) -> Data:
        temperatures_c = np.linspace(90, 1, 891)
        viscosities = [viscosity_m2_s(temperature) for temperature in temperatures_c]
        found_c = float(np.interp(self._model.viscosity_m2_s, viscosities, temperatures_c))
        if not viscosities[0] <= self._model.viscosity_m2_s <= viscosities[-1]:
            self.losses.add(f"The viscosity is not water's: that of {found_c:.0f} C is used")
        friction = "darcy-weisbach" if self._model.darcy else "hazen-williams"
        return {"friction": friction, "temperature": f"{found_c:.1f} C"}
