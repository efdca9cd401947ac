"""The tank's float, and keeping the tests from drawing the water down to it."""

from fireboost.design.reserve import float_height_m, reserve_l
from fireboost.install.commissioning.job import Job
from fireboost.install.commissioning.tester import Failed

REFILL_S = 1800
SPARE_SHARE = 0.5  # of the water above the float may be gone when a step begins


def float_level(job: Job) -> str:
    tank, units, kept_l = job.site.tank, job.units, reserve_l(job.point)
    left = f"with {units.show('volume', kept_l)} left"
    if not (tank.depth_m and tank.given("volume_l") and kept_l < tank.volume_l):
        return left
    return f"{left}, {units.show('length', float_height_m(job.point))} above the lowest usable water"


def keep_filled(job: Job) -> None:
    """At the float, the board shuts the taps and will not test itself."""
    tester, tank = job.tester, job.site.tank
    presses = tester.status["stop_presses"]
    if tank.reserve_l:
        if not tester.status["tank_low"] and tester.drawn_l <= SPARE_SHARE * (tank.volume_l - tank.reserve_l):
            return
        drawn = job.units.show("volume", tester.drawn_l)
        tester.ask("refilled", f"The tests have drawn {drawn}. Fill the tank to the top, and then tap STOP.")
    elif tester.status["tank_low"]:  # where the float hangs is not known, so it alone can say
        tester.ask("refill", "The tests have drawn the tank down to its float. Fill it to the top.")
    else:
        return

    def filled() -> bool:
        said_so = tester.status["stop_presses"] != presses or not tank.reserve_l
        return said_so and not tester.status["tank_low"]

    if not tester.wait_for(filled, REFILL_S):
        raise Failed("The tank was not filled", "Refill it, and check that its float rises.")
    tester.note_full_tank()
    if tank.reserve_l:
        tester.wait(1)  # a contact that bounces must not count as the next press
