"""How long the pump takes to bring the vessel, and with it the open heads, up to the pressure they need."""

import math
from dataclasses import dataclass

import numpy as np

from fireboost.design.point import DesignPoint
from fireboost_sim.hydraulics.friction import Floats
from fireboost_sim.hydraulics.network import Solution
from fireboost_sim.hydraulics.suction import air_kpa

NOTICE_S = 1.0  # for the switch, the controller and the bus
BOOT_S = 2.0  # of the board and the drive, when the power returns
AIR_EXPONENT = 1.4  # in a few seconds the vessel's air exchanges no heat
BATH_LPM = 30.0
LONGEST_S = 120.0  # a pump with nothing to spare never quite gets there
STEP_S = 0.1
CURVE_POINTS = 24
PRESSURE_POINTS = 200


def ramp_s(point: DesignPoint) -> float:
    """From rest to the fire frequency."""
    return point.site.drive.ramp_s * point.fire_hz / point.rated_hz


def spin_s(point: DesignPoint) -> float:
    """The same for the motor at its rated torque; zero if its inertia is not given."""
    site, motor = point.site, point.pumps.motor
    if not (motor and site.motor and site.motor.inertia_kg_m2):
        return 0.0
    momentum = site.motor.inertia_kg_m2 * motor.rpm_per_hz * point.fire_hz * math.pi / 30
    return momentum * site.need_pump().count / motor.rated_nm


@dataclass(frozen=True)
class Times:
    """Until the design areas have their flow for good, and at most LONGEST_S."""

    from_rest_s: float  # from a head opening, with the pump asleep at the everyday pressure
    with_bath_s: float  # the same, while the priority valve shuts on a running bath
    from_empty_s: float  # from the power's return, with a head open and the vessel empty


def times_to_flow(point: DesignPoint) -> Times:
    areas = {area.heads: area.solution for area in (point.worst, point.highest)}
    fillings, site = [_Filling(point, need) for need in areas.values()], point.site
    rest_kpa = min(site.everyday_kpa, point.pumps.pressure_kpa(0.0, point.rated_hz))
    bath_lpm = BATH_LPM if site.valves.priority else 0.0  # without the valve, the taps are in the need
    return Times(
        max(filling.time_s(rest_kpa, NOTICE_S) for filling in fillings),
        max(filling.time_s(rest_kpa, NOTICE_S, bath_lpm) for filling in fillings),
        max(filling.time_s(0.0, BOOT_S + NOTICE_S) for filling in fillings),
    )


class _Filling:
    """The vessel takes what the pump gives, less what the heads let out. Pressures are the sensor's."""

    def __init__(self, point: DesignPoint, need: Solution) -> None:
        pumps, network = point.pumps, point.network
        self._site, self._level_kpa = point.site, pumps.level_kpa
        self._speeding_s = max(ramp_s(point), spin_s(point))
        self._need_kpa, self._jets_lpm = pumps.sensor_kpa(need), float(need.sprinkler_lpm.sum())
        self._demand_lpm = need.supply_lpm - self._jets_lpm
        self._onset_kpa = float(network.static_kpa[need.sprinkler_lpm > 0].min()) + pumps.branch_loss_kpa(0.0)
        # The need's flow is a point of the table, where a chord's error would matter most.
        flows_lpm = np.append(np.linspace(0, pumps.runout_lpm(point.fire_hz), CURVE_POINTS), need.supply_lpm)
        self._curve_lpm = np.unique(flows_lpm)[::-1]
        self._curve_kpa = np.array([pumps.pressure_kpa(lpm, point.fire_hz) for lpm in self._curve_lpm])

    def time_s(self, start_kpa: float, delay_s: float, tap_lpm: float = 0.0) -> float:
        """The pump starts, and the taps begin to shut, after `delay_s`."""
        travel_s = self._site.valves.travel_s
        kpa = np.linspace(min(self._onset_kpa, 0.0), max(start_kpa, self._need_kpa) + 1, PRESSURE_POINTS)
        water_l, now_kpa = self._water_l(kpa, start_kpa), start_kpa
        now_s, short_s = 0.0, 0.0
        while now_s < min(delay_s + max(self._speeding_s, travel_s * bool(tap_lpm)), LONGEST_S):
            now_s += STEP_S
            speed = min(max(now_s - delay_s, 0.0) / self._speeding_s, 1.0)
            open_share = min(max(1 - (now_s - delay_s) / travel_s, 0.0), 1.0)
            gain_l = (self._spare_lpm(kpa, speed) - tap_lpm * open_share) * STEP_S / 60
            # An implicit step, since an empty vessel's pressure changes at once.
            now_kpa = float(np.interp(np.interp(now_kpa, kpa, water_l), water_l - gain_l, kpa))
            if now_kpa < self._need_kpa:
                short_s = now_s
        return min(short_s + self._rise_s(now_kpa, start_kpa), LONGEST_S)

    def _rise_s(self, from_kpa: float, start_kpa: float) -> float:
        """Up to the need, at full speed. The steps shrink towards it, as the pump's spare flow does."""
        if from_kpa >= self._need_kpa:
            return 0.0
        kpa = self._need_kpa - (self._need_kpa - from_kpa) * np.linspace(1, 0, PRESSURE_POINTS) ** 3
        spare_lpm = np.maximum(self._spare_lpm((kpa[1:] + kpa[:-1]) / 2, 1.0), 1e-9)
        return 60 * float((np.diff(self._water_l(kpa, start_kpa)) / spare_lpm).sum())

    def _water_l(self, kpa: Floats, start_kpa: float) -> Floats:
        """The air starts at the room's temperature, and so at the volume that Boyle's law gives."""
        volume_l, precharge_kpa = self._site.vessel.volume_l, self._site.precharge_kpa
        start_abs_kpa = max(start_kpa, precharge_kpa) + air_kpa(0)
        start_air_l = volume_l * (precharge_kpa + air_kpa(0)) / start_abs_kpa
        air_l = start_air_l * (start_abs_kpa / np.maximum(kpa + air_kpa(0), 1.0)) ** (1 / AIR_EXPONENT)
        return np.maximum(volume_l - air_l, 0.0)

    def _spare_lpm(self, kpa: Floats, speed: float) -> Floats:
        """`speed` is a share of the fire frequency."""
        share = np.maximum(kpa - self._onset_kpa, 0.0) / (self._need_kpa - self._onset_kpa)
        out_lpm: Floats = self._demand_lpm + self._jets_lpm * np.sqrt(share)
        if not speed:
            return -out_lpm
        like_kpa = (kpa - self._level_kpa) / speed**2 + self._level_kpa
        return speed * np.interp(like_kpa, self._curve_kpa, self._curve_lpm) - out_lpm
