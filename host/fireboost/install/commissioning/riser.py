"""The riser's valves: filling it through the stop valve, that valve's tamper switch, and the check valve."""

from fireboost.install.commissioning.job import Found, Job
from fireboost.install.commissioning.tester import HANDS_S, OPEN_STOP_VALVE, Failed, Tester
from fireboost.install.commissioning.water_checks import open_a_tap, shut_the_tap

FILLING_S = 900  # with a walk to each vent
DRAINED_SHARE = 0.7  # of the pressure at which the riser switch trips
HOLDS_S = 15
EMPTY_RISER = (
    "If there is a fire, get out and call the fire service. If there is none, and the sprinkler pipes are "
    "empty, shut their stop valve and the test outlet. Hold STOP for 3 seconds, let go, and hold it for "
    "3 seconds again. Then run this command again, which fills them gently."
)


def fill_riser(tester: Tester) -> None:
    """STOP has overruled the riser switch, so the board keeps only the everyday pressure."""
    tester.stop_valve_shut = True
    tester.ask(
        "crack_valve",
        "The sprinkler pipes have no pressure. Open their stop valve a crack, and bleed the air from them.",
    )
    if not tester.wait_for(lambda: not tester.status["riser_switch"], FILLING_S):
        raise Failed.by_fault("riser_switch_stuck")
    presses = tester.status["stop_presses"]
    tester.ask("valve_filled", f"When the air is out, shut the vents. {OPEN_STOP_VALVE} Then tap STOP.")
    if not tester.wait_for(lambda: tester.status["stop_presses"] != presses, FILLING_S):
        raise Failed("The board saw no press of STOP", "Check that contact, its cable and pins.stop_button.")
    tester.wait(2)
    tester.stop_valve_shut = tester.status["tamper"]


def check_tamper(job: Job) -> Found:
    tester, remedy = job.tester, "Check the switch, its cable and pins.tamper."
    tester.stop_valve_shut = True
    tester.ask("shut_valve", "Shut the sprinklers' stop valve slowly, until told to open it.")
    if not tester.wait_for(lambda: tester.status["tamper"], HANDS_S):
        raise Failed("The board did not see the stop valve shut", remedy)
    tester.ask("open_valve", OPEN_STOP_VALVE)
    if not tester.wait_for(lambda: not tester.status["tamper"], HANDS_S):
        raise Failed("The board did not see the stop valve open again", remedy)
    tester.stop_valve_shut = False
    return {"found": "It signals when the stop valve is shut, and clears when it is open."}


def check_riser_holds(job: Job) -> Found:
    """The riser switch, just proved, is the gauge."""
    tester = job.tester
    low_kpa = DRAINED_SHARE * job.steps["riser_switch"]["trip_kpa"]

    def guard() -> None:
        if tester.status["riser_switch"]:  # a sprinkler would do the same, so the test ends at once
            tester.release()
            tester.ask("shut_tap", "Shut the tap.")
            raise Failed(
                "The riser lost its pressure while a tap drained the vessel",
                "If there is a fire, get out and call the fire service. If there is none, look for a leak at "
                "the test outlet and the test valve, and clean or replace the riser's check valve.",
            )

    tester.run(job.test_hz)
    tester.guards.append(guard)
    open_a_tap(job, "Open the lowest tap in the house, and leave it open while it runs dry.")
    tester.run(0)
    if not tester.wait_for(
        lambda: tester.status["pressure_kpa"] < low_kpa, HANDS_S + 6 * job.settings.vessel_l
    ):
        reads = job.units.show("pressure", tester.status["pressure_kpa"])
        remedy = (
            "Use a lower tap. If the supply keeps the pressure up, shut the pump's suction valve meanwhile."
        )
        raise Failed(f"With the pump stopped, the pressure stayed at {reads}", remedy)
    tester.wait(HOLDS_S)
    fell_to = job.units.show("pressure", max(tester.status["pressure_kpa"], 0))
    tester.run(job.test_hz)
    shut_the_tap(job)
    tester.wait_for(lambda: tester.status["pressure_kpa"] > job.settings.set_kpa, 30)
    return {
        "found": f"A tap drained the vessel to {fell_to}, and for {HOLDS_S} s the riser switch did not trip."
    }
