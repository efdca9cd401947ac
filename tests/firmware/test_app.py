"""An exception anywhere is logged and survived, and time holds across the tick counter's wrap."""

from operator import attrgetter

import pytest

from fireboost_fw import events
from fireboost_fw.app import PARTS
from fireboost_fw.storage import reading
from fireboost_sim.plant import Event
from fireboost_sim.run import Simulation
from fireboost_sim.scenario import Scenario
from tests.support.desk import Desk, house_and_settings, logged

BACKUP = "[drive]\nbackup_wiring = true"
# Each call that a pass makes, and the part that is blamed for it.
CALLS = {
    "board.ticks_ms": "board",
    "board.read": "inputs",
    "controller.step": "control",
    "controller._readings.step": "control",
    "controller._steward.step": "control",
    "controller._fire.frequency_hz": "control",
    "board.bus_read": "drive",
    "link.step": "drive",
    "board.bus_write": "drive",
    "board.write": "outputs",
    "board.remember": "storage",
    "controller.memory": "storage",
    "store.write_next": "storage",
    "store.fire_record.sample": "storage",
    "store.files.write": "storage",
    "store.log.add": "storage",
    "board.console_read": "console",
    "on_event": "network",
}
SELDOM = ("board.remember", "controller.memory", "store.files.write", "store.log.add", "on_event")
NEEDS_BACKUP = (
    "board.ticks_ms",
    "board.read",
    "controller.step",
    "board.bus_read",
    "link.step",
    "board.bus_write",
)


def spoil(app, call, failing):
    """Makes the call raise whenever `failing()` is true."""
    owner_name, _, name = call.rpartition(".")
    owner = attrgetter(owner_name)(app) if owner_name else app
    real = getattr(owner, name)

    def spoiled(*arguments):
        if failing():
            raise MemoryError(call)
        return real(*arguments)

    setattr(owner, name, spoiled)


def fire_with(call, failing, tables=""):
    simulation = Simulation(*house_and_settings(tables), Scenario(30, (Event(4, open="bedroom"),)))
    spoil(simulation.app, call, lambda: failing(simulation.board.now_ms))
    return simulation


@pytest.mark.parametrize("call", CALLS)
def test_a_call_that_fails_for_a_while_is_logged_and_the_fire_is_fought(call):
    def failing(now_ms):
        return now_ms < 18_000 and (call in SELDOM or 3000 < now_ms < 6000 or now_ms % 400 < 100)

    simulation = fire_with(call, failing)
    app = simulation.app
    simulation.run_until(50 if call == "store.files.write" else 22)
    assert simulation.app is app and app.controller.latched and simulation.plant.sprinkler_flow_lpm >= 49
    assert "software" in app.status()["faults"] and call in app.status()["last_exception"]
    if call != "store.log.add":
        assert logged(simulation.files.contents).count(("exception", PARTS.index(CALLS[call]))) == 1


@pytest.mark.parametrize("call", CALLS)
def test_a_call_that_fails_for_good_leaves_the_sprinkler_its_water(call):
    simulation = fire_with(call, lambda now_ms: now_ms > 3000, BACKUP if call in NEEDS_BACKUP else "")
    if call == "board.ticks_ms":  # the watchdog resets the board, and that mends it
        simulation.run_until(7.5)
        assert simulation.app is None
        del simulation.board.ticks_ms
    for second in range(24, 30) if call == "board.ticks_ms" else range(19, 26):
        simulation.run_until(second)
        assert simulation.plant.sprinkler_flow_lpm >= 49


@pytest.mark.parametrize(
    ("call", "on_backup"), [("controller._kernel.step", True), ("controller._steward.step", False)]
)
def test_the_backup_wiring_takes_over_only_if_the_kernel_itself_fails(call, on_backup):
    simulation = fire_with(call, lambda now_ms: now_ms > 3000, BACKUP)
    simulation.run_until(20)
    assert simulation.plant.on_backup is on_backup and simulation.plant.sprinkler_flow_lpm >= 49
    assert simulation.plant.wiring.alarm and not simulation.app.status()["ready"]


@pytest.mark.parametrize("call", ["board.read", "board.write", "controller.step"])
def test_a_broken_board_is_not_restarted_while_it_feeds_a_fire(call):
    simulation = fire_with(call, lambda now_ms: now_ms > 15_000)
    app = simulation.app
    app.uptime_s = 1000
    simulation.run_until(35)
    assert simulation.app is app and simulation.plant.sprinkler_flow_lpm >= 49


@pytest.mark.parametrize("call", ["board.read", "controller.step", "link.step", "board.write"])
def test_a_vital_part_that_stays_broken_is_not_ready_is_logged_and_gets_a_restart(call):
    desk = Desk()
    status = desk.app.controller.status
    desk.app.controller.status = lambda: status() | {"ready": True}
    spoil(desk.app, call, lambda: True)
    assert desk.run(0.5).app.status()["ready"] and not desk.run(6).ask("status")["ready"]
    assert ("exception", PARTS.index(CALLS[call])) in logged(desk.contents)
    assert desk.run(580, pass_ms=500).restarts == 0  # never in a tight loop
    assert desk.run(30).restarts == 1


def test_a_stale_stop_ends_no_fire():
    desk = Desk()
    desk.hold("fire_button", 2)
    desk.hold("stop_button", 1)
    spoil(desk.app, "board.read", lambda: True)
    assert desk.run(10).app.controller.latched


def test_a_read_that_fails_after_the_contacts_still_hears_them():
    desk = Desk()
    desk.read = lambda inputs: (Desk.read(desk, inputs), 1 / 0)
    desk.hold("fire_button", 2)
    assert desk.app.controller.latched


def test_unreadable_rtc_memory_still_leaves_the_latch_in_flash():
    desk = Desk()
    desk.hold("fire_button", 4)
    desk.recall = lambda: 1 / 0
    desk.boot()
    assert desk.app.controller.latched and ("exception", PARTS.index("start")) in logged(desk.run(6).contents)


def test_the_software_fault_clears_an_hour_after_the_last_exception():
    desk = Desk()
    desk.app.survive(0, ValueError())
    assert "software" in desk.run(3590, pass_ms=1000).app.status()["faults"]
    assert "software" not in desk.run(20).app.status()["faults"]


def test_a_fire_across_the_wrap_is_the_same_as_any_other():
    def run(tick_offset_s):
        happenings = Event(4, 16, open="bedroom"), Event(24, 4, press="stop")
        simulation = Simulation(*house_and_settings(), Scenario(32, happenings, tick_offset_s=tick_offset_s))
        simulation.run_until(32)
        return simulation.result().history, simulation.files.contents

    usual = run(0)
    assert "fire_stop" in dict(logged(usual[1]))
    for wrap_at_s in (4.5, 7, 26):
        assert run(2**30 / 1000 - wrap_at_s) == usual


def test_three_months_lose_no_second_and_the_self_test_comes_each_week():
    desk = Desk(ticks_ms=2**30 - 5000)
    controller, started_s = desk.app.controller, []
    while desk.app.uptime_s < 92 * 86400:
        testing = controller.mode == "self_test"
        desk.run(600.007, pass_ms=600_007) if not testing else desk.run(1)
        if controller.mode == "self_test" and not testing:
            started_s.append(desk.app.uptime_s)
    assert desk.now_ms > 8 * 2**30 and desk.app.uptime_s == (desk.now_ms - 2**30 + 5050) // 1000
    assert desk.app.exceptions == 0 and 7 * 86400 <= started_s[0] < 7 * 86400 + 1300
    assert started_s[-1] > 85 * 86400
    desk.hold("fire_button", 4)
    [start] = [event for event in reading.events(desk.contents) if event[4] == events.FIRE_START]
    assert start[2] == pytest.approx(desk.app.uptime_s - 3, abs=1) and desk.ask("hello")["fire"]
