"""The drive link alone, against each emulator at 19200 baud, in simulated time.

Each delay runs until the drive is heading for 71 Hz, so the motor's ramp comes on top. It is taken at twenty
phases of the link's polling. Garbage is the link's own, under the 64-bit MicroPython, while the set-point and
the current change at every pass.
"""

import tempfile
from pathlib import Path
from statistics import mean

from fireboost_sim.drives.options import ONLY_BY_POWER_OFF
from fireboost_sim.site.drive_profile import models
from tests.benchmarks.table import Row
from tests.support.drive_replay import replay
from tests.support.drive_rig import PASS_S, Rig, emulator

PHASES = 20
OWN_RESTART_S = {"delta-vfd-el": 1.0, "mitsubishi-fr": 0.9}


def delay_s(model, phase, trip):
    rig = Rig(model).pumping() if trip else Rig(model).idle()
    rig.wait(phase * PASS_S)
    if trip:
        rig.drive.trip(trip)
    rig.ask(71.0, reset=True)
    return rig.time_until(lambda: rig.heading_for(71.0))


def garbage_bytes(model):
    rig = Rig(model).pumping(40.0)
    settled = len(rig.record)
    for index in rig.passes(10):
        rig.current_a = 3 + index % 9 / 10
        rig.ask(40 + index % 7 / 10)
    with tempfile.TemporaryDirectory() as folder:
        _, _, garbage, _ = replay(rig, Path(folder))
    return garbage[settled:]


def spread(values, unit, decimals):
    return f"mean {mean(values):.{decimals}f} {unit}, worst {max(values):.{decimals}f} {unit}"


def after_overcurrent(model):
    if emulator(model).setup.hold_off_s.get("overcurrent") == ONLY_BY_POWER_OFF:
        return "never: only switching it off clears that"
    return spread([delay_s(model, phase, "overcurrent") for phase in range(PHASES)], "s", 2)


def measure():
    for model in models():
        starts, trips = (
            [delay_s(model, phase, trip) for phase in range(PHASES)] for trip in (None, "overvoltage")
        )
        restart = f"the drive's own restart: {OWN_RESTART_S[model]:g} s" if model in OWN_RESTART_S else ""
        yield Row(f"Link, {model}: run and set-point delivered", spread(starts, "s", 2))
        yield Row(f"Link, {model}: overvoltage trip to running again", spread(trips, "s", 2), restart)
        yield Row(f"Link, {model}: overcurrent trip to running again", after_overcurrent(model))
        yield Row(f"Link, {model}: garbage a pass", spread(garbage_bytes(model), "B", 0))
