"""The pump's curves at its rated and its fire frequency, over the curve of the pipes and heads."""

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fireboost.design import DesignPoint
from fireboost.design.summary import duty
from fireboost.output import Units
from fireboost.reports.figures import BLUE, GREY, INK, RED, drawing, inline_svg
from fireboost_sim.hydraulics.friction import FLOW_EXPONENT
from fireboost_sim.hydraulics.network import Network
from fireboost_sim.hydraulics.search import DesignArea


def pump_plot(
    point: DesignPoint, units: Units, heads: tuple[str, ...] = (), stretched: bool = False
) -> Markup:
    """For these open heads, or else the governing area. `stretched` gives the reviewers' Q^1.85 axis."""
    area = point.search.needs.area(heads or point.delivered.heads)
    pumps, need, top_hz = point.pumps, area.solution, max(point.fire_hz, point.rated_hz)
    top_kpa = 1.08 * max(*(pumps.pressure_kpa(0, hz) for hz in (point.rated_hz, top_hz)), need.supply_kpa, 10)
    widest_lpm = max(min(pumps.runout_lpm(top_hz), 3 * need.supply_lpm), 1.15 * need.supply_lpm)
    with drawing() as figure:
        axes = figure.subplots()
        for hz, colour in {point.rated_hz: BLUE, point.fire_hz: RED}.items():
            _draw_pump(axes, point, units, area.heads, hz, colour)
        _draw_test(axes, point, units)
        _draw_need(axes, point.network, units, area, top_kpa)
        if point.held_kpa < top_kpa:
            _draw_limit(axes, point, units, widest_lpm)
        _frame(axes, units, widest_lpm, top_kpa, stretched)
        figure.legend(loc="outside lower center", ncols=2)
        return inline_svg(figure, "The pump's curves over the system curve")


def demand_plot(network: Network, area: DesignArea, units: Units) -> Markup:
    """The same graph without a pump, for a supply's curve to be drawn on."""
    top_kpa = max(1.4 * area.solution.supply_kpa, 10)
    with drawing() as figure:
        axes = figure.subplots()
        _draw_need(axes, network, units, area, top_kpa)
        _frame(axes, units, 1.3 * area.solution.supply_lpm, top_kpa, stretched=True)
        figure.legend(loc="outside lower center", ncols=2)
        return inline_svg(figure, "The pressure that the worst area needs at each flow")


def _frame(axes: Axes, units: Units, widest_lpm: float, top_kpa: float, stretched: bool) -> None:
    widest = units.value("flow", widest_lpm)
    if stretched:
        powers = (FLOW_EXPONENT, 1 / FLOW_EXPONENT)
        there, back = (lambda flow, power=power: np.sign(flow) * np.abs(flow) ** power for power in powers)
        axes.set_xscale("function", functions=(there, back))
        ticks = MaxNLocator(9, steps=[1, 2, 5, 10]).tick_values(0, widest)
        axes.set_xticks([tick for tick in ticks if tick == 0 or 0.18 * widest < tick <= widest])
    scale = f", spaced as flow to the power {FLOW_EXPONENT}" * stretched
    axes.set(xlim=(0, widest), ylim=(0, units.value("pressure", top_kpa)))
    axes.set_xlabel(f"Flow ({units.unit('flow')}){scale}")
    axes.set_ylabel(f"Pressure at the supply ({units.unit('pressure')})")


def _draw_pump(
    axes: Axes, point: DesignPoint, units: Units, heads: tuple[str, ...], hz: float, colour: str
) -> None:
    pumps, crossing = point.pumps, point.at(heads, hz).solution
    runout_lpm = pumps.runout_lpm(hz)
    tested_lpm = min(pumps.curve.max_flow_lpm * pumps.rpm(0, hz) / pumps.test_rpm, runout_lpm)
    for span, style, label in (
        ((0.0, tested_lpm), "-", f"Pump at {hz:g} Hz: {duty(crossing, units)}"),
        ((tested_lpm, runout_lpm), ":", ""),
    ):
        flows = np.linspace(*span, 30)
        pressures = np.array([pumps.supply_kpa(flow, hz) for flow in flows])
        axes.plot(
            units.value("flow", flows), units.value("pressure", pressures), style, color=colour, label=label
        )
    where = units.value("flow", crossing.supply_lpm), units.value("pressure", crossing.supply_kpa)
    axes.plot(*where, "o", color=colour, zorder=5)


def _draw_limit(axes: Axes, point: DesignPoint, units: Units, widest_lpm: float) -> None:
    """It holds at the sensor, so at the supply it falls with the flow."""
    flows = np.linspace(0, widest_lpm, 30)
    held = units.value("pressure", point.held_kpa - point.pumps.branch_loss_kpa(flows))
    axes.plot(units.value("flow", flows), held, color=GREY, ls="-.", lw=1, label="The controller's limit")


def _draw_test(axes: Axes, point: DesignPoint, units: Units) -> None:
    """With the tank's level and the losses up to the supply node, as the curves have them."""
    pump = point.site.need_pump()
    flows = pump.in_parallel * np.array(pump.test.flows_lpm)
    heads = pump.in_series * np.array(pump.test.heads_kpa) - [point.pumps.net_kpa(lpm, 0) for lpm in flows]
    label = f"Tested at {pump.test_speed_rpm:g} rpm" + f", times {pump.count} pumps" * (pump.count > 1)
    axes.plot(units.value("flow", flows), units.value("pressure", heads), "x", color=GREY, ms=4, label=label)


def _draw_need(axes: Axes, network: Network, units: Units, area: DesignArea, top_kpa: float) -> None:
    heads, need = area.heads, area.solution
    if heads:
        onset_kpa = float(network.static_kpa[network.nodes(heads)].min())
        pressures = onset_kpa + (top_kpa - onset_kpa) * np.linspace(0, 1, 30) ** 2
        flows = np.array([network.solve(pressure, heads).supply_lpm for pressure in pressures])
        label = f"Pipes with {len(heads)} head{'s' * (len(heads) > 1)} open"
        axes.plot(units.value("flow", flows), units.value("pressure", pressures), color=INK, label=label)
    where = units.value("flow", need.supply_lpm), units.value("pressure", need.supply_kpa)
    axes.plot(*where, "D", color=INK, markerfacecolor="white", label=f"Needed: {duty(need, units)}", zorder=4)
