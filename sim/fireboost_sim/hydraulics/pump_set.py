"""The tank, suction pipe, pumps and motors together: what they give at the sensor and at the supply node.

    pump -> check valve -> vessel and SENSOR -> meter -> riser's check valve -> SUPPLY NODE

The ceiling and the everyday pressure are the sensor's. Only the losses that the site states are counted.
"""

from collections.abc import Callable, Iterable
from functools import cache
from typing import TypeVar

import numpy as np
from scipy.optimize import brentq

from fireboost_sim.hydraulics.friction import Floats, Friction
from fireboost_sim.hydraulics.motor import MotorModel
from fireboost_sim.hydraulics.network import Network, Solution
from fireboost_sim.hydraulics.pump_curve import falling_fit
from fireboost_sim.site import Site
from fireboost_sim.site.riser import CRACKS_AT
from fireboost_sim.units import KPA_PER_M

Flow = TypeVar("Flow", float, Floats)


class PumpSet:
    """With the tank at its lowest."""

    def __init__(self, site: Site, age_years: float = 0.0) -> None:
        pump = site.need_pump()
        self.curve = pump.curve
        self.test_rpm = pump.test_speed_rpm
        self.motor = MotorModel(site.motor, pump.count) if site.motor else None
        self.rated_hz = site.rated_hz
        self.level_kpa = KPA_PER_M * site.tank.level_m
        # Without a motor, or past its reach, speed is taken as proportional to frequency.
        self.rpm_per_hz = (site.motor.rated_speed_rpm if site.motor else self.test_rpm) / self.rated_hz
        self._suction = Friction([site.suction], site.hydraulics, age_years) if site.suction else None
        self._check_valve_kpa = pump.check_valve_loss_kpa or 0.0
        self._riser_valve_kpa = site.riser.check_valve_loss_kpa or 0.0
        self._meter_loss = site.sensors.meter_loss or 0.0

    def suction_loss_kpa(self, flow_lpm: float) -> float:
        return float(self._suction.loss_kpa(np.array([flow_lpm]))[0]) if self._suction else 0.0

    def check_valve_loss_kpa(self, flow_lpm: float) -> float:
        """Between the pump and the sensor."""
        return self._check_valve_kpa * (1.0 if flow_lpm > 0 else CRACKS_AT)

    def branch_loss_kpa(self, flow_lpm: Flow) -> Flow:
        """Between the sensor and the supply node: the meter, and the riser's check valve."""
        return self._riser_valve_kpa + self._meter_loss * flow_lpm * flow_lpm

    def sensor_kpa(self, solution: Solution) -> float:
        """What the sensor reads while the network is fed like this."""
        return solution.supply_kpa + self.branch_loss_kpa(solution.supply_lpm)

    def shaft_w(self, flow_lpm: float, rpm: float) -> float:
        return self.curve.shaft_w(flow_lpm, rpm / self.test_rpm)

    def rpm(self, flow_lpm: float, hz: float) -> float:
        if self.motor is None:
            return hz * self.rpm_per_hz
        return self.motor.steady_rpm(hz, lambda rpm: self.shaft_w(flow_lpm, rpm))

    def free_rpm(self, flow_lpm: float, hz: float) -> float:
        """As `rpm`, but if the motor stalls, the speed of one that would not."""
        rpm = self.rpm(flow_lpm, hz)
        return hz * self.rpm_per_hz if self.motor and self.motor.stalled(hz, rpm) else rpm

    def pressure_kpa(self, flow_lpm: float, hz: float) -> float:
        """At the sensor."""
        head_kpa = self.curve.head_kpa(flow_lpm, self.rpm(flow_lpm, hz) / self.test_rpm)
        inlet_loss_kpa = self.suction_loss_kpa(flow_lpm)
        return head_kpa + self.level_kpa - inlet_loss_kpa - self.check_valve_loss_kpa(flow_lpm)

    def supply_kpa(self, flow_lpm: float, hz: float, ceiling_kpa: float = np.inf) -> float:
        """At the supply node, with the sensor held within the ceiling."""
        return min(self.pressure_kpa(flow_lpm, hz), ceiling_kpa) - self.branch_loss_kpa(flow_lpm)

    def runout_lpm(self, hz: float) -> float:
        """Where the pump adds no more pressure."""
        return self.curve.flow_lpm(0.0, self.rpm(0.0, hz) / self.test_rpm)

    def net_at_sensor_kpa(self, flow_lpm: float, sensor_kpa: float) -> float:
        """What the pump itself adds when the sensor reads this."""
        inlet_loss_kpa = self.suction_loss_kpa(flow_lpm)
        return sensor_kpa - self.level_kpa + inlet_loss_kpa + self.check_valve_loss_kpa(flow_lpm)

    def net_kpa(self, flow_lpm: float, supply_kpa: float) -> float:
        """What the pump itself must add to give this at the supply node."""
        return self.net_at_sensor_kpa(flow_lpm, supply_kpa + self.branch_loss_kpa(flow_lpm))

    def rpm_for(self, flow_lpm: float, supply_kpa: float) -> float:
        return self.test_rpm * self.curve.ratio_for(flow_lpm, self.net_kpa(flow_lpm, supply_kpa))

    def rpms_for(self, flows_lpm: Floats, supplies_kpa: Floats) -> Floats:
        losses_kpa = self._suction.loss_kpa(flows_lpm[:, None])[:, 0] if self._suction else 0.0
        outlets_kpa = supplies_kpa + self.branch_loss_kpa(flows_lpm) + self._check_valve_kpa
        points = zip(flows_lpm.tolist(), (outlets_kpa - self.level_kpa + losses_kpa).tolist(), strict=True)
        return self.test_rpm * np.array([self.curve.ratio_for(*point) for point in points])

    def hz_for(self, flow_lpm: float, supply_kpa: float) -> float | None:
        """None if the motor stalls first."""
        rpm = self.rpm_for(flow_lpm, supply_kpa)
        if self.motor is None:
            return rpm / self.rpm_per_hz
        return self.motor.hz_for(rpm, self.shaft_w(flow_lpm, rpm))

    def terms(self, hz: float | None = None) -> tuple[float, float, float]:
        """a, b <= 0, c <= 0 of a n^2 + b n Q + c Q^2 kPa above `level_kpa`, n being frequency over rated.

        It is the pressure at the sensor. Slip and the losses of the suction and of the pump's check valve
        are in it, as they are at `hz` (by default the rated frequency).
        """
        hz = hz or self.rated_hz
        largest = self.curve.max_flow_lpm * self.rpm(0.0, hz) / self.test_rpm
        share, n = np.linspace(0, 1, 17), hz / self.rated_hz
        heads = np.array([self.pressure_kpa(flow, hz) - self.level_kpa for flow in share * largest])
        a, b, c = falling_fit(heads, share, share**2)
        return a / n**2, -b / largest / n, -c / largest**2

    def crossing(
        self, network: Network, open_heads: Iterable[str], hz: float, ceiling_kpa: float = np.inf
    ) -> Solution:
        """Where the pump's curve meets the network's, or the sensor the ceiling if that comes first."""
        names, last, demand_lpm = tuple(open_heads), None, float(network.demands_lpm.sum())

        def meet(supply: Callable[[float], float], most_kpa: float) -> Solution:
            @cache
            def spare_kpa(supply_kpa: float) -> float:
                nonlocal last
                last = network.solve(supply_kpa, names, last)
                return supply(last.supply_lpm) - supply_kpa

            if spare_kpa(most_kpa) >= 0:
                return network.solve(most_kpa, names, last)
            # At the lower end no head flows, and the pump has pressure to spare.
            least_kpa = min(supply(demand_lpm), float(network.static_kpa.min())) - 1
            return network.solve(brentq(spare_kpa, least_kpa, most_kpa, xtol=1e-6), names, last)

        top_kpa = min(ceiling_kpa, 2 * abs(self.pressure_kpa(demand_lpm, hz)) + 100)
        free = meet(lambda lpm: self.supply_kpa(lpm, hz), top_kpa)
        if self.sensor_kpa(free) <= ceiling_kpa:
            return free
        return meet(lambda lpm: ceiling_kpa - self.branch_loss_kpa(lpm), free.supply_kpa)
