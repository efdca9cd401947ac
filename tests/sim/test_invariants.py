"""The invariants can fail: each bug seeded here is caught, in a run that the sound firmware passes."""

import pytest

from fireboost_fw.control import (
    controller,
    dry,
    fire,
    gate,
    kernel,
    lookout,
    modes,
    panel,
    selftest,
    sensors,
    watch,
)
from fireboost_fw.storage import memory
from fireboost_sim.plant import Event
from fireboost_sim.plant.wiring import Wiring
from tests.support.houses import Run, example, house, plain

HEAD = Event(2, open="bedroom")
SHOWER = Event(1, draw_lpm=11)
FIRE = Event(1, 2, press="fire")


def low_ceiling():
    return house(fire='max_pressure = "3.5 bar"')


def no_latch_saved(patch):
    patch.setattr(memory.Memory, "waiting", lambda self: False)


def after_each_pass(patch, spoil):
    act = controller.Controller._act
    patch.setattr(controller.Controller, "_act", lambda self, *given: (act(self, *given), spoil(self)))


def dry_run_stop_in_a_fire(patch):
    def stop_for_good(self):
        self.gave_up = getattr(self, "gave_up", False) or self._readings.tank_low_ms > 5000
        self.outputs.run_relay &= not self.gave_up
        self.command.run &= not self.gave_up

    after_each_pass(patch, stop_for_good)


def no_ceiling(patch):
    patch.setattr(gate, "admit", lambda frequency_hz, *_: frequency_hz)
    patch.setattr(fire, "HOLD_SHARE", 2)


def stale_readings_trusted(patch):
    patch.setattr("fireboost_fw.drive.monitor._OFFLINE_MS", 10**6)


def a_shorted_sensor_stops_the_pump(patch):
    patch.setattr(gate, "admit", lambda hz, _, __, readings, *___: hz if readings.pressure_ok else 0.0)


def no_overspeed(patch):
    patch.setattr(gate, "admit", lambda frequency_hz, *_: min(frequency_hz, 50.0))


def taps_left_open(patch):
    after_each_pass(patch, lambda self: setattr(self.outputs, "taps_open", True))


def drain_left_open(patch):
    after_each_pass(patch, lambda self: setattr(self.outputs, "test_valve", self.latched))


def riser_switch_unheard(patch):
    patch.setattr("fireboost_sim.plant.wiring.Wiring.step", unheard(Wiring.step))


def unheard(step):
    return lambda self, dt_s, flow_switch, _, stop: step(self, dt_s, flow_switch, False, stop)


def silent_sounder(patch):
    patch.setattr(panel, "EVACUATE", "." * 16)


def tamper_unheeded(patch):
    read = sensors.Readings.step
    patch.setattr(
        sensors.Readings, "step", lambda self, *given: (read(self, *given), setattr(self, "tamper_ms", 0))
    )


def starving_taps_let_be(patch):
    patch.setattr(lookout, "KEEP_SHARE", 0)
    patch.setattr(watch, "KEEP_SHARE", 0)


def trips_never_reset(patch):
    patch.setattr("fireboost_fw.drive.monitor.Monitor._report_trip", lambda *_: None)


def switch_latches_at_once(patch):
    patch.setattr(kernel, "RETURNS", 1)


def a_tap_on_stop_stops(patch):
    patch.setattr(kernel, "STOP_HOLD_MS", 200)


def no_dry_run_stop(patch):
    patch.setattr(dry.DryWatch, "step", lambda *_: None)


def never_sleeps(patch):
    patch.setitem(modes.RULES, modes.RUN, modes.RULES[modes.RUN][:3])


def self_test_always_passes(patch):
    patch.setattr(selftest, "PASS_PERCENT", 0)


def self_test_never_runs(patch):
    patch.setattr(selftest.SelfTest, "due", lambda *_: False)


def watchdog_never_fed(patch):
    patch.setattr("fireboost_sim.simboard.SimBoard.feed_watchdog", lambda self: None)


def an_exception(patch):
    patch.setattr(watch.Watch, "_note_wake", lambda self: 1 / 0)


WORN = (Event(0, fault="pump_worn", amount=0.7),)
DEAD_AND_DRAINED = (Event(0, fault="controller_dead"), Event(1, 20, draw_lpm=19), Event(25, open="bedroom"))
BUGS = [
    (no_latch_saved, 4, example, 20, (FIRE, Event(10, 2, fault="power_cut")), {}),
    (dry_run_stop_in_a_fire, 1, example, 60, (HEAD, Event(10, 25, fault="tank_empty")), {}),
    (no_ceiling, 2, low_ceiling, 25, (FIRE,), {}),
    (
        stale_readings_trusted,
        1,
        example,
        40,
        (SHOWER, Event(12, fault="bus_cut"), Event(13, open="bedroom")),
        {},
    ),
    (a_shorted_sensor_stops_the_pump, 1, example, 30, (Event(1, fault="pressure_short"), HEAD), {}),
    (no_overspeed, 1, example, 25, (HEAD,), {}),
    (taps_left_open, 1, example, 25, (Event(1, draw_lpm=19), HEAD), {}),
    (trips_never_reset, 1, example, 30, (HEAD, Event(10, fault="drive_trip")), {}),
    (drain_left_open, 1, example, 30, (HEAD,), {}),
    (riser_switch_unheard, 1, example, 50, DEAD_AND_DRAINED, {}),
    (silent_sounder, 7, example, 35, (HEAD,), {}),
    (tamper_unheeded, 8, example, 35, (Event(1, fault="sprinkler_valve_shut"),), {}),
    (starving_taps_let_be, 8, house, 60, (Event(1, draw_lpm=150),), {}),
    (switch_latches_at_once, 3, example, 10, (Event(2, fault="water_hammer"),), {}),
    (a_tap_on_stop_stops, 4, example, 12, (FIRE, Event(8, 0.5, press="stop")), {}),
    (no_dry_run_stop, 5, example, 45, (Event(0, fault="suction_valve_shut"), Event(1, draw_lpm=11)), {}),
    (never_sleeps, 5, example, 130, (Event(1, 10, draw_lpm=11),), {}),
    (self_test_always_passes, 6, example, 70, WORN, {"self_test_at_s": 3}),
    (self_test_never_runs, 6, example, 100, WORN, {"self_test_at_s": 3}),
    (watchdog_never_fed, 0, example, 10, (), {}),
    (an_exception, 0, example, 10, (Event(1, draw_lpm=11),), {}),
]


@pytest.mark.parametrize(
    ("bug", "invariant", "site", "seconds", "events", "scenario"), BUGS, ids=[row[0].__name__ for row in BUGS]
)
def test_a_seeded_bug_is_caught(monkeypatch, bug, invariant, site, seconds, events, scenario):
    assert Run(site(), seconds, *events, **scenario).broken == []
    bug(monkeypatch)
    assert invariant in Run(site(), seconds, *events, **scenario).broken


def test_a_design_that_cannot_feed_its_sprinkler_is_never_excused():
    run = Run(house(fire='frequency = "55 Hz"'), 30, HEAD)
    assert "this pump cannot give it" in run.result.violations[0].message


@pytest.mark.parametrize(
    ("site", "events", "outcome"),
    [
        (example, (), "delivered"),
        (example, (Event(20, 3, fault="power_cut"),), "impossible"),
        (example, (Event(0, fault="pump_worn", amount=0.6),), "impossible"),
        (example, (Event(0, fault="sprinkler_valve_shut"),), "impossible"),
        (house, (Event(0, fault="flow_switch_dead"), Event(0, fault="flow_meter_dead")), "unseen"),
        (plain, (Event(0, fault="controller_dead"), Event(0, 20, draw_lpm=19)), "unseen"),
        (house, (Event(0, fault="controller_dead"),), "failed"),
    ],
)
def test_each_outcome(site, events, outcome):
    run = Run(site(), 45, Event(10 if site is plain else 2, open="bedroom"), *events)
    assert (run.result.outcome, 1 in run.broken) == (outcome, outcome == "failed")


def test_where_design_flow_is_impossible_the_ideal_runs_best_is_still_owed(monkeypatch):
    no_overspeed(monkeypatch)
    assert Run(example(), 25, Event(0, fault="pump_worn", amount=0.6), HEAD).result.outcome == "failed"


def test_one_fault_may_not_hide_a_fire_from_the_recommended_installation(monkeypatch):
    monkeypatch.setattr(lookout.Lookout, "step", lambda *_: None)
    run = Run(
        example(), 60, Event(0, fault="riser_switch_dead"), Event(1, draw_lpm=80), Event(20, open="bedroom")
    )
    assert run.result.outcome == "unseen" and 1 in run.broken


@pytest.mark.parametrize("fault", ["settings_lost", "controller_reset"])
@pytest.mark.parametrize("at_s", [9.35, 9.4, 9.45])
def test_a_press_that_counted_just_before_a_reset_is_no_fire_that_nobody_asked_for(fault, at_s):
    run = Run(example(), 15, Event(8.3, 2, press="fire"), Event(at_s, fault=fault))
    assert run.broken == [] and (run.app.controller.latched or at_s < 9.4)


def test_an_event_during_the_run_up_buys_a_slow_controller_no_time(monkeypatch):
    def dawdle(self):
        self.passes = getattr(self, "passes", 0) + 1
        if self.passes < 14 * 20:
            self.command.frequency_hz = min(self.command.frequency_hz, 50.0)

    after_each_pass(monkeypatch, dawdle)
    assert Run(example(), 30, HEAD, Event(4.5, fault="leak")).result.outcome == "failed"
