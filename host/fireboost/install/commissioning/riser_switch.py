"""Where the riser switch trips and resets. At a trickle, the pump's speed sets the riser's pressure."""

from collections import deque
from statistics import fmean

from fireboost.design.switch_checks import window
from fireboost.install.commissioning.flow_switch import limit_lpm
from fireboost.install.commissioning.job import Found, Job
from fireboost.install.commissioning.overspeed import fast_pump
from fireboost.install.commissioning.tester import HANDS_S, Failed
from fireboost_sim.site.riser import (
    CRACKS_AT,
    SWITCH_DIFFERENTIAL_KPA,
    SWITCH_TOLERANCE,
    TYPICAL_CHECK_VALVE_KPA,
)

TRICKLE_HEADS = 0.2  # of one sprinkler's flow: little is then lost between the sensor and the riser
SWEEP_SHARE_PER_S = 0.01  # of the setting
READING_KPA = 3.0  # what the sweep and the check valve's uncertain loss may add to the switch's tolerance
LOWEST_SHARE = 0.6  # of the setting, at which the sweep gives up


def check_riser_switch(job: Job) -> Found:
    tester, setting_kpa = job.tester, job.site.riser_switch_kpa or 0.0
    top_kpa = max(job.settings.set_kpa, 1.1 * setting_kpa + SWITCH_DIFFERENTIAL_KPA)
    _open_a_trickle(job, top_kpa)
    tester.guide.tell("  Leave the outlet as it is. The pressure now falls slowly, and then rises.")
    trip_kpa = _sweep(job, top_kpa, LOWEST_SHARE * setting_kpa, until_tripped=True)
    if trip_kpa is None:
        raise Failed(
            f"The riser switch had not tripped at {job.units.show('pressure', _riser_kpa(job))}",
            "Check its setting, cable and tapping, and pins.riser_switch. It must trip on a fall.",
        )
    _judge(job, trip_kpa, setting_kpa)
    reset_kpa = _sweep(job, trip_kpa, top_kpa + 2 * SWITCH_DIFFERENTIAL_KPA, until_tripped=False)
    if reset_kpa is None:
        raise Failed(
            f"The riser switch had not reset at {job.units.show('pressure', _riser_kpa(job))}",
            "Turn its differential down to the least, or replace it.",
        )
    tester.run(max(job.test_hz, tester.status["frequency_hz"]))
    tester.shut_outlet()
    trip, reset, setting = (job.units.show("pressure", kpa) for kpa in (trip_kpa, reset_kpa, setting_kpa))
    late = "It resets above the everyday pressure, so a refill will not arm it. Reduce its differential."
    return {
        "found": f"It tripped at {trip}, for a setting of {setting}, and reset at {reset}.",
        "notes": [late] if trip_kpa < job.settings.set_kpa < reset_kpa else [],
        "trip_kpa": round(trip_kpa, 1),
        "reset_kpa": round(reset_kpa, 1),
    }


def _open_a_trickle(job: Job, kpa: float) -> None:
    tester, aim_lpm = job.tester, TRICKLE_HEADS * job.settings.head_lpm
    tester.run(_hz_for(job, kpa, aim_lpm), taps_open=False)
    tester.allow_turning(2 * TRICKLE_HEADS * tester.allowance.head_k)
    text = f"Open the test outlet a little, to about {job.units.show('flow', aim_lpm)}."
    if not tester.turn_outlet(text, aim_lpm, lambda lpm, _: (lpm > 1.5 * aim_lpm) - (lpm < 0.5 * aim_lpm)):
        raise Failed("The test outlet passes too little", "Check that the sprinklers' stop valve is open.")


def _hz_for(job: Job, kpa: float, lpm: float) -> float:
    return min(fast_pump(job).frequency_hz(kpa, lpm), job.settings.fire_hz)


def _riser_kpa(job: Job) -> float:
    """The sensor is before the meter and the check valve, which a trickle has only begun to open."""
    site, lpm = job.site, job.tester.status["flow_lpm"]
    opening = min(CRACKS_AT + (1 - CRACKS_AT) * lpm / job.settings.head_lpm, 1.0)
    valve_kpa = opening * (site.riser.check_valve_loss_kpa or TYPICAL_CHECK_VALVE_KPA)
    return float(job.tester.status["pressure_kpa"] - valve_kpa - (site.sensors.meter_loss or 0.0) * lpm**2)


def _sweep(job: Job, from_kpa: float, to_kpa: float, until_tripped: bool) -> float | None:
    """The riser's pressure as the switch changed over. None if it did not."""
    tester = job.tester
    step_kpa = SWEEP_SHARE_PER_S * (job.site.riser_switch_kpa or 0.0) * (-1 if until_tripped else 1)
    recent_kpa: deque[float] = deque(maxlen=5)  # one reading is too noisy

    def changed() -> bool:
        recent_kpa.append(_riser_kpa(job))
        return bool(tester.status["riser_switch"] == until_tripped)

    def arrived() -> bool:
        return abs(fmean(recent_kpa) - to_kpa) < SWITCH_DIFFERENTIAL_KPA

    for step in range(round((to_kpa - from_kpa) / step_kpa) + 1):
        tester.run(_hz_for(job, from_kpa + step * step_kpa, tester.status["flow_lpm"]))
        if tester.wait_for(changed, 0):  # until the board's next second
            return fmean(recent_kpa)
    tester.wait_for(lambda: changed() or arrived(), HANDS_S)  # a large vessel lags
    return fmean(recent_kpa) if changed() else None


def _judge(job: Job, trip_kpa: float, setting_kpa: float) -> None:
    trip_lpm = job.site.riser.flow_switch_trip_lpm or job.steps["flow_switch"].get("closed_lpm")
    allowed = window(job.point, trip_lpm or limit_lpm(job))
    trip, setting, closing, highest = (
        job.units.show("pressure", kpa)
        for kpa in (trip_kpa, setting_kpa, allowed.closing_kpa, allowed.highest_kpa)
    )
    tripped = f"The riser switch tripped at {trip}"
    if abs(trip_kpa - setting_kpa) > SWITCH_TOLERANCE * setting_kpa + READING_KPA:
        way = "down" if trip_kpa > setting_kpa else "up"
        raise Failed(f"{tripped}, and should at {setting}", f"Turn its setting {way}.")
    if trip_kpa < allowed.closing_kpa:
        raise Failed(
            f"{tripped}. Under {closing}, head {allowed.head} gives too little to close the flow switch",
            "A fire could move neither switch. Turn its setting up, and run `fireboost check`.",
        )
    if setting_kpa <= allowed.highest_kpa < trip_kpa - READING_KPA:
        raise Failed(
            f"{tripped}, and everyday running lets the riser fall to {highest}", "Turn its setting down."
        )
