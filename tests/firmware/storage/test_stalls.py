"""A flash operation stops the loop. None may start while that would delay water."""

import pytest

from fireboost_fw import events
from fireboost_fw.console import lines
from fireboost_sim.plant import Event
from fireboost_sim.run import Simulation
from fireboost_sim.scenario import Scenario
from tests.support.desk import house_and_settings

STALL_MS = 600  # the longest that ESP-IDF allows an erase
FIRES = {
    "from rest": (Event(5, open="bedroom"),),
    "in a shower": (Event(0, draw_lpm=11), Event(5, open="bedroom")),
    "after a power cut": (Event(0, open="bedroom"), Event(13, 3, fault="power_cut")),
    "after a trip": (Event(0, open="bedroom"), Event(10, fault="drive_trip")),
}


def seconds_slow(happenings, stall_ms, heedless=False):
    """How long the pump was short of fire speed.

    From the moment that the board could know, every ring has an event waiting and a host is reading.
    """
    simulation = Simulation(*house_and_settings(), Scenario(28, happenings))
    board, files = simulation.board, simulation.files
    short_s, stalls, sizes = 0.0, [], files.sizes

    def stall(*_):
        if simulation.plant.open_heads:  # an earlier one would give the fire another pressure to start from
            board.now_ms += stall_ms
        stalls.append(board.now_ms)

    files.on_write = stall
    files.sizes = lambda: (stall(), sizes())[1]
    for step in range(560):
        app = simulation.app
        if app and simulation.plant.sensors.flow_switch and step % 10 == 0:
            for code in (events.COMMISSIONED, events.CLOCK_SET, events.HUSH):
                app.log(code)
            if step % 40 == 0:
                board.typed = lines.encode(lines.REQUEST, step, "files", {})
        if app and heedless:
            app._write_flash = lambda app=app: app.store.write_next(app.uptime_s, True)
        simulation.run_until((step + 1) / 20)
        short_s += 0.05 * (simulation.plant.frequency_hz < 70)
    assert len(stalls) > 8 and simulation.plant.frequency_hz > 70
    return short_s, simulation.result()


@pytest.mark.parametrize("fire", FIRES)
def test_slow_flash_delays_no_water(fire):
    slow_s, result = seconds_slow(FIRES[fire], STALL_MS)
    under_way_s = STALL_MS / 1000 if fire == "after a trip" else 0  # nothing warns of a trip
    assert slow_s <= seconds_slow(FIRES[fire], 0)[0] + 0.11 + under_way_s
    assert not result.violations and (
        fire == "after a power cut" or "drive_offline" not in result.faults_seen
    )


def test_it_would_if_writes_did_not_wait():
    fire = FIRES["after a power cut"]
    assert seconds_slow(fire, STALL_MS, heedless=True)[0] > seconds_slow(fire, 0)[0] + 0.4
