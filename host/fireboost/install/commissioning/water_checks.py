"""The first steps that move water: rotation, and the two valves that the board works."""

from fireboost.install.commissioning.job import Found, Job
from fireboost.install.commissioning.steadiness import Reading, outlet_k
from fireboost.install.commissioning.tester import HANDS_S, Failed
from fireboost.remedies import REMEDIES
from fireboost_sim.units import KPA_PER_M

ZERO_KPA = 20.0  # how far out an unloaded sensor may read
TAP_LPM = 3.0
DRAIN_HEADS = 0.3  # of one sprinkler's opening, which leaves a hand room to overshoot
# Shares of the designed shut-off pressure. A pump that turns backwards still gives about half.
DRY, REVERSED, TOO_GOOD = 0.15, 0.8, 1.25


def check_rotation(job: Job) -> Found:
    """From empty pipes, as the check valve would hold an earlier, higher pressure."""
    units = job.units
    empty_kpa = _drain(job)
    shut = _shut_off(job)
    share = (shut.kpa - job.tank_kpa) / job.designed_head_kpa(shut.hz or job.test_hz)
    gives = f"At {shut.hz:.0f} Hz the pump gives {units.show('pressure', shut.kpa)}, {share:.0%} of its curve"
    if share < DRY:
        raise Failed(gives, REMEDIES["dry_run"].remedy)
    if share < REVERSED:
        raise Failed(
            f"{gives}, so it is probably turning backwards",
            "Switch off, wait for the time on the drive's label, and swap two of the three motor leads. "
            "If it turns as its arrow shows, check the impeller, the relief valve and the site's curve.",
        )
    if share > TOO_GOOD:
        raise Failed(gives, "Compare the gauge, and correct sensors.pressure_range or the site's pump curve.")
    return {"found": f"{gives}. With the outlet open the sensor fell to {units.show('pressure', empty_kpa)}."}


def _shut_off(job: Job) -> Reading:
    """The board may answer the rush into empty pipes with a burst of speed, whose pressure stays behind."""
    tester, fastest_hz = job.tester, 0.0

    def note_speed() -> None:
        nonlocal fastest_hz
        fastest_hz = max(fastest_hz, tester.status["frequency_hz"] or 0.0)

    tester.guards.append(note_speed)
    tester.run(job.test_hz)
    shut = tester.shut_outlet()
    tester.guards.remove(note_speed)
    if fastest_hz < job.test_hz + 1:
        return shut
    tester.allow_turning(tester.allowance.head_k)
    text = "The pump ran fast for a moment. Open the test outlet a little, to let that pressure out."
    tester.turn_outlet(text, 2 * TAP_LPM, lambda lpm, _: -(lpm < TAP_LPM))
    return tester.shut_outlet()


def _drain(job: Job) -> float:
    """Proves the sensor's zero, and that the meter counts."""
    tester, site = job.tester, job.site
    tester.run(job.test_hz, taps_open=False)
    charged = tester.wait_for(lambda: tester.status["pressure_kpa"] > job.settings.precharge_kpa + 20, 10)
    tester.run(0)
    tester.allow_turning(tester.allowance.head_k)
    # The outlet may be anywhere on the pipes, and the water under it stays.
    most_kpa = max(job.tank_kpa, *(KPA_PER_M * site.height_m(node) for node in site.nodes)) + ZERO_KPA
    counted = wide_enough = False

    def drained() -> bool:
        nonlocal counted
        counted |= tester.flowing
        if tester.flowing and tester.status["pressure_kpa"] < job.settings.precharge_kpa + 10:
            tester.allowance.stop_following()  # as the vessel empties, the pressure outruns the meter
        return bool(tester.status["pressure_kpa"] < most_kpa)

    def error(lpm: float, kpa: float) -> int:
        nonlocal wide_enough  # for good, since the flow dies away as the pipes drain
        wide_enough |= outlet_k(lpm, kpa) > DRAIN_HEADS * tester.allowance.head_k
        return -(not wide_enough)

    text = "Open the test outlet slowly until water runs well, and leave it so while the pipes drain."
    tester.ask("outlet", text, 0.5 * job.settings.head_lpm)
    with tester.coaching(error):
        emptied = tester.wait_for(drained, HANDS_S + job.settings.vessel_l)
    if not emptied:
        reads = job.units.show("pressure", tester.status["pressure_kpa"])
        remedy = "If the outlet is open, check the sensor's cock, and sensors.pressure_signal and its shunt."
        raise Failed(f"The pressure stayed at {reads}", remedy)
    if charged and not counted:
        raise Failed.by_fault("flow_meter")
    tester.allowance.stop_following()
    tester.wait(2)  # and no longer, as the pump stands still with an outlet open
    empty_kpa = float(tester.status["pressure_kpa"])
    if empty_kpa < min(job.tank_kpa, 0) - ZERO_KPA:
        problem = f"With no pressure the sensor reads {job.units.show('pressure', empty_kpa)}"
        raise Failed(problem, "Check sensors.pressure_signal and its shunt, or replace the sensor.")
    return empty_kpa


def check_valves(job: Job) -> Found:
    job.tester.run(job.test_hz)
    fitted = ((job.settings.has_priority_valve, _priority_valve), (job.settings.test_valve_k, _test_valve))
    return {"found": " ".join(check(job) for present, check in fitted if present) or "None is fitted."}


def open_a_tap(job: Job, text: str) -> None:
    tester = job.tester
    tester.ask("open_tap", text)
    if not tester.wait_for(lambda: tester.status["flow_lpm"] > TAP_LPM, HANDS_S):
        remedy = "If a tap is open, the priority valve is shut: check its wiring and board.active_low."
        raise Failed("No water flowed to the taps", remedy)
    tester.wait(2)
    tester.allow(outlet_k(tester.status["flow_lpm"], tester.status["pressure_kpa"]))


def shut_the_tap(job: Job) -> None:
    job.tester.ask("shut_tap", "Shut the tap.")
    if not job.tester.flow_stops(HANDS_S):
        raise Failed("Water went on flowing", "Shut every tap.")


def _priority_valve(job: Job) -> str:
    tester, travel_s = job.tester, job.settings.valve_travel_ms / 1000
    open_a_tap(job, "Open one tap in the house, and leave it running.")
    tester.run(job.test_hz, taps_open=False)
    if not tester.flow_stops(travel_s + 1):
        remedy = "Check its wiring, and that no tap bypasses it. If it is only slow, correct valves.travel."
        raise Failed(f"The priority valve did not stop the tap in {travel_s:g} s", remedy)
    tester.run(job.test_hz, taps_open=True)
    if not tester.wait_for(lambda: tester.status["flow_lpm"] > TAP_LPM, travel_s + 5):
        raise Failed(
            "The priority valve did not open again", "Leave the tap open, and check the valve's spring."
        )
    shut_the_tap(job)
    return "The priority valve stops a running tap, and opens again."


def _test_valve(job: Job) -> str:
    tester = job.tester
    tester.open_test_valve(job.test_hz)
    if not tester.wait_for(lambda: tester.status["flow_lpm"] > TAP_LPM, 10):
        raise Failed("The test valve did not open", "Check the valve, its cable and its drain.")
    tester.run(job.test_hz, test_valve=False)
    if not tester.flow_stops(10):
        raise Failed("The test valve did not shut", "Shut its isolating cock, and clean or replace it.")
    return "The test valve opens and shuts."
