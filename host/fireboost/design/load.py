"""The hardest that a fire can work the motor, and the smallest standard motor and drive that can take it."""

import math
from dataclasses import dataclass

import numpy as np

from fireboost.design.point import DesignPoint, frequencies
from fireboost.output import Units
from fireboost_sim.hydraulics.motor import torque_nm
from fireboost_sim.hydraulics.pump_set import PumpSet
from fireboost_sim.site import Site
from fireboost_sim.site.machines import Motor, pole_pairs
from fireboost_sim.units import W_PER_HP

_LARGE_KW = (4, 5.5, 7.5, 11, 15, 18.5, 22, 30, 37, 45, 55, 75, 90, 110, 132, 160, 200, 250, 315)
_HP = (0.5, 0.75, 1, 1.5, 2, 3, 5, 7.5, 10, 15, 20, 25, 30, 40, 50, 60, 75, 100, 125, 150, 200, 250, 300, 400)
MOTORS_W = {
    Units.METRIC: [1000 * kw for kw in (0.25, 0.37, 0.55, 0.75, 1.1, 1.5, 2.2, 3, *_LARGE_KW)],
    Units.US: [W_PER_HP * hp for hp in _HP],
}
DRIVES_W = {
    Units.METRIC: [1000 * kw for kw in (0.4, 0.75, 1.5, 2.2, *_LARGE_KW)],
    Units.US: [W_PER_HP * hp for hp in _HP if hp not in (0.75, 1.5)],
}
TYPICAL_SLIP = 0.045
TORQUE_RESERVE = 1.3  # breakdown torque goes as the voltage squared, and the mains may sag by a tenth
WEAK_BREAKDOWN = 1.6  # times rated torque: a design that needs more must have the maker's figure
FLOWS_TRIED = 7


@dataclass(frozen=True)
class Load:
    """Each figure is the worst from shut-off to the largest flow, for all the pumps together."""

    shaft_w: float
    rpm: float
    power_share: float  # of what the motor can give for good at that frequency
    torque_share: float  # of its breakdown torque there
    current_a: float
    stalls: bool

    @property
    def margin(self) -> float:
        return min(1 / self.power_share, 1 / (TORQUE_RESERVE * self.torque_share)) - 1

    def breakdown_needed(self, motor: Motor) -> float:
        """As a multiple of the rated torque."""
        return TORQUE_RESERVE * self.torque_share * motor.breakdown_torque


def worst_load(site: Site, pumps: PumpSet, fire_hz: float, max_hz: float, most_lpm: float) -> Load:
    motor, ceiling_kpa, rows = pumps.motor, site.ceiling_kpa, []
    assert motor is not None
    for flow_lpm in np.linspace(0, most_lpm, FLOWS_TRIED).tolist():
        hz = min(max_hz, pumps.hz_for(flow_lpm, ceiling_kpa - pumps.branch_loss_kpa(flow_lpm)) or math.inf)
        if site.drive.backup_wiring:
            hz = max(hz, fire_hz)  # the drive's preset knows no ceiling
        rpm, loaded_rpm = pumps.free_rpm(flow_lpm, hz), pumps.rpm(flow_lpm, hz)
        shaft_w = pumps.shaft_w(flow_lpm, rpm)
        power_share = shaft_w / (motor.rated_w * min(hz / motor.rated_hz, 1))
        torque_share = torque_nm(shaft_w, rpm) / motor.breakdown_nm(hz)
        rows.append(
            (shaft_w, rpm, power_share, torque_share, motor.current_a(hz, loaded_rpm), rpm != loaded_rpm)
        )
    return Load(*(max(column) for column in zip(*rows, strict=True)))


def load_of(point: DesignPoint) -> Load:
    return worst_load(point.site, point.pumps, point.fire_hz, point.max_hz, point.most_lpm)


def standard_motor(site: Site, power_w: float) -> Motor:
    """Three-phase, with the poles of the motor that it replaces, and a nameplate that is not yet known."""
    pump, old = site.need_pump(), site.motor
    synchronous_rpm = 60 * pump.test_frequency_hz / pole_pairs(pump.test_speed_rpm, pump.test_frequency_hz)
    return Motor.model_construct(
        rated_power_w=power_w,
        rated_speed_rpm=old.rated_speed_rpm if old else round(synchronous_rpm * (1 - TYPICAL_SLIP), -1),
        rated_frequency_hz=site.rated_hz,
        phases=3,
    )


def smallest_motor(point: DesignPoint, units: Units, above_w: float = 0.0) -> Motor | None:
    """For each pump, and of at least this power. It will do even if its breakdown torque is weak."""
    for power_w in (power_w for power_w in MOTORS_W[units] if power_w >= above_w):
        motor = standard_motor(point.site, power_w)
        site = point.site.model_copy(update={"motor": motor})
        pumps = PumpSet(site, point.network.age_years)
        reachable, _, fire_hz, max_hz = frequencies(site, pumps, point.worst.solution)
        if not reachable:
            continue
        load = worst_load(site, pumps, fire_hz, max_hz, point.most_lpm)
        if load.margin >= 0 and load.breakdown_needed(motor) <= WEAK_BREAKDOWN:
            return motor
    return None


def smallest_drive_w(motors_w: float, units: Units) -> float | None:
    return next((power_w for power_w in DRIVES_W[units] if power_w >= motors_w * (1 - 1e-9)), None)


def rating(power_w: float, units: Units) -> str:
    """As a nameplate has it, such as "1.1 kW"."""
    return f"{units.value('power', power_w):.3g} {units.unit('power')}"
