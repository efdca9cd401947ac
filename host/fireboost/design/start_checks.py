"""Whether an opening head is noticed, and how soon it then has its water."""

import math

import numpy as np

from fireboost.design.finding import Finding, judged, listed
from fireboost.design.point import DesignPoint
from fireboost.output import Units
from fireboost_sim.hydraulics.suction import air_kpa
from fireboost_sim.judge.delivery import DEADLINE_S
from fireboost_sim.units import KPA_PER_M

SWITCH_LPM = 15.0  # or half of the least head's flow, if that is less: a smaller head needs a finer switch
SWITCH_ROOM = 1.1  # the everyday pressure is held only roughly
MOST_HEADS_TRIED = 3
NOTICE_S = 1.0  # for the flow switch, the controller and the bus
REFILL_STEPS = 20
MOST_OVERESTIMATE = 2  # of the time to flow, against the simulator
LEAST_SPARE_LPM = 1e-9


def _quietest_head(point: DesignPoint) -> tuple[float, str]:
    """The least that a head gives alone before the pump has sped up, and that head."""
    site, network = point.site, point.network

    def unhindered_lpm(name: str) -> float:
        return network.heads[name].flow_at(site.everyday_kpa - network.static_kpa[network.index[name]])

    def lpm(name: str) -> float:
        solution = point.pumps.crossing(network, [name], point.rated_hz, site.everyday_kpa)
        return float(solution.sprinkler_lpm[network.index[name]])

    likely = sorted(network.heads, key=unhindered_lpm)[:MOST_HEADS_TRIED]
    return min((lpm(name), name) for name in {*likely, *point.highest.heads[:MOST_HEADS_TRIED]})


def _heads_past_a_crest(point: DesignPoint) -> list[str]:
    """Those that everyday running reaches only by a siphon, which the solver allows and air would break."""
    site = point.site
    lift_m = point.pumps.supply_kpa(0.0, point.rated_hz, site.everyday_kpa) / KPA_PER_M
    reached = site.nodes_reached(lift_m)
    return [head.node for head in site.sprinklers if head.node not in reached]


def detection(point: DesignPoint, units: Units) -> Finding:
    """The pump speeds up only once the flow switch has closed, so everyday running must close it."""
    flow_lpm, name = _quietest_head(point)
    switch_lpm = min(SWITCH_LPM, point.head_lpm / 2)
    message = (
        f"Before the pump speeds up, head {name} gives {units.show('flow', flow_lpm)}. "
        f"The flow switch is taken to close at {units.show('flow', switch_lpm)}."
    )
    remedy = "A fire there might never start the pump. Raise everyday.pressure, or use a stronger pump."
    margin = flow_lpm / (SWITCH_ROOM * switch_lpm) - 1
    if margin >= 0 and (beyond := _heads_past_a_crest(point)):
        message = f"Before the pump speeds up, it cannot lift the water over the pipe to {listed(beyond)}."
        return Finding("detection", "fail", message, remedy)
    return judged("detection", margin, message, remedy)


def _refill_s(point: DesignPoint, ready_s: float) -> float:
    """While the vessel takes what the pump has to spare, the pressure stays under the need. It errs long."""
    site, pumps, need = point.site, point.pumps, point.worst.solution
    if need.supply_kpa <= site.precharge_kpa:
        return 0.0
    air_kpa_l = site.vessel.volume_l * (site.precharge_kpa + air_kpa(0))  # Boyle's constant

    def air_l(kpa: float) -> float:
        return air_kpa_l / (max(kpa, site.precharge_kpa) + air_kpa(0))

    drained_l = min(air_l(site.everyday_kpa) + need.supply_lpm * ready_s / 60, site.vessel.volume_l)
    lacking_l = max(drained_l - air_l(need.supply_kpa), 0)
    shares = (np.arange(REFILL_STEPS) + 0.5) / REFILL_STEPS
    kpa = air_kpa_l / (air_l(need.supply_kpa) + lacking_l * shares) - air_kpa(0)
    flows_lpm = np.linspace(pumps.runout_lpm(point.fire_hz), 0, REFILL_STEPS)
    pump_lpm = np.interp(kpa, [pumps.supply_kpa(lpm, point.fire_hz) for lpm in flows_lpm], flows_lpm)
    onset_kpa = point.network.static_kpa[point.network.nodes(point.worst.heads)].min()
    jets_lpm = need.sprinkler_lpm.sum()
    unspent_lpm = jets_lpm * (1 - np.sqrt(np.maximum(kpa - onset_kpa, 0) / (need.supply_kpa - onset_kpa)))
    # The pump is known to meet the need, though the chords of its curve may fall just short of it.
    spare_lpm = np.maximum(pump_lpm - need.supply_lpm, LEAST_SPARE_LPM) + unspent_lpm
    return 60 * lacking_l * float(np.mean(1 / spare_lpm))


def _slowest_part(point: DesignPoint) -> tuple[float, str, str]:
    """How long it takes, what it does in that time, and how to hasten it."""
    site, motor, speed = point.site, point.pumps.motor, f"reach {point.fire_hz:g} Hz"
    ramp_s = site.drive.ramp_s * point.fire_hz / point.rated_hz
    parts = [(ramp_s, f"for the drive to {speed}", "Shorten drive.ramp.")]
    if site.valves.priority:
        parts.append((site.valves.travel_s, "to shut off the taps", "Fit a quicker valve (valves.travel)."))
    if motor and site.motor and site.motor.inertia_kg_m2:
        momentum = site.motor.inertia_kg_m2 * motor.rpm_per_hz * point.fire_hz * math.pi / 30
        spin_s = momentum * site.need_pump().count / motor.rated_nm
        parts.append((spin_s, f"for the motor to {speed}", "Check motor.inertia, or fit a larger motor."))
    return max(parts)


def response(point: DesignPoint, units: Units) -> Finding | None:
    part_s, what, remedy = _slowest_part(point)
    ready_s, limit = NOTICE_S + part_s, f"The limit is {DEADLINE_S:g} s."
    message = f"From a head opening, it takes about {ready_s:.0f} s {what}"
    if ready_s > DEADLINE_S:
        return judged("response", DEADLINE_S / ready_s - 1, f"{message}. {limit}", remedy)
    if not point.feeds_every_head:
        return None  # `flow` says all that there is to say
    total_s = ready_s + _refill_s(point, ready_s)
    message += f", and up to {total_s:.0f} s for the worst area to get its flow. {limit}"
    remedy = "The pump must first fill the vessel. Fit a smaller one, or raise everyday.pressure."
    surely_late = total_s > MOST_OVERESTIMATE * DEADLINE_S
    return judged("response", DEADLINE_S / total_s - 1, message, remedy, "fail" if surely_late else "warn")
