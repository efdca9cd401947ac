"""The weekly proof, and commissioning's test mode."""

import pytest

from fireboost_fw import faults
from fireboost_fw.control.controller import Controller
from fireboost_fw.settings import Settings
from fireboost_sim.plant import Event, Variation
from tests.support.houses import Run, example, house, plain, study
from tests.support.varied import varied_house


def self_tested(site, *events, seconds=70):
    return Run(site, seconds, *events, self_test_at_s=3)


@pytest.mark.parametrize("site", [example, study, lambda: house(fire='max_pressure = "3.5 bar"')])
def test_a_sound_system_passes_and_is_no_fire(site):
    run = self_tested(site())
    assert run.status["test_percent"] >= 98
    assert (run.status["ready"], run.status["mode"], run.result.latched_at_s) == (True, "sleep", None)
    assert run.status["next_test_s"] > 604_700


def test_it_runs_under_flow_if_there_is_a_test_valve():
    run = self_tested(example())
    assert max(run.during("flow_lpm")) > 35
    assert max(run.during("frequency_hz")) == pytest.approx(run.settings["fire_hz"])


@pytest.mark.parametrize(("wear", "ready"), [(0.97, True), (0.93, False)])
def test_below_95_percent_is_a_fault(wear, ready):
    assert self_tested(example(), Event(0, fault="pump_worn", amount=wear)).status["ready"] is ready


@pytest.mark.parametrize(
    ("broken", "reported"),
    [
        ("flow_switch_dead", "flow_switch"),
        ("flow_switch_retard", "flow_switch"),
        ("riser_switch_dead", "riser_switch"),
        ("flow_meter_dead", "flow_meter"),
        ("flow_meter_low", "flow_meter"),
        ("flow_meter_high", "flow_meter"),
        ("sprinkler_valve_shut", "sprinkler_valve"),
        ("test_valve_stuck", "test_valve"),
        ("drive_clamped", "drive_limit"),
        ("bus_cut", "drive_offline"),
        ("tank_empty", "tank_low"),
        ("pressure_frozen", "pump_weak"),
    ],
)
def test_what_would_lose_a_fire_is_named(broken, reported):
    run = self_tested(example(), Event(0, fault=broken))
    assert reported in run.result.faults_seen
    assert not run.status["ready"]


@pytest.mark.parametrize(("drift_kpa", "reported"), [(-40, "pump_weak"), (50, "pressure_sensor")])
def test_the_pressure_sensor_is_proved_in_both_directions_and_that_outlasts_a_power_cut(drift_kpa, reported):
    events = Event(0, fault="pressure_drift", amount=drift_kpa), Event(100, 2, fault="power_cut")
    assert reported in Run(example(), 110, *events, self_test_at_s=30).status["faults"]


def test_a_pump_that_is_sound_at_shut_off_and_weak_under_flow_is_found():
    run = self_tested(example(), Event(0, fault="strainer_blocked", amount=50))
    assert run.status["faults"] == ["pump_weak"]


def test_a_shut_stop_valve_is_found_with_no_tamper_switch():
    assert "test_valve" in self_tested(plain(), Event(0, fault="sprinkler_valve_shut")).status["faults"]


@pytest.mark.parametrize(
    "fault",
    [None, "priority_valve_stuck", "priority_valve_jams", "priority_valve_leak", "priority_valve_slow"],
)
def test_the_next_tap_proves_the_priority_valve_once(fault):
    broken = [Event(0, fault=fault)] if fault else []
    run = self_tested(plain(), *broken, Event(75, 2, fault="power_cut"), Event(85, draw_lpm=11), seconds=170)
    assert run.status["faults"] == ["priority_valve"] * bool(fault)
    assert sum(lpm < 5 for lpm in run.during("tap_flow_lpm", 86)) < (
        50 if fault else 20
    )  # tenths of a second


def test_a_tap_that_is_turned_off_meanwhile_does_not_clear_the_valve():
    taps = Event(75, 4.5, draw_lpm=11), Event(100, draw_lpm=11)
    run = self_tested(plain(), Event(0, fault="priority_valve_stuck"), *taps, seconds=130)
    assert run.status["faults"] == ["priority_valve"]


def test_a_low_ceiling_does_not_hide_wear():
    run = self_tested(house(fire='max_pressure = "3.5 bar"'), Event(0, fault="pump_worn", amount=0.85))
    assert run.status["faults"] == ["pump_weak"]


def test_pressure_left_from_the_last_test_passes_no_worn_pump():
    events = Event(50, fault="pump_worn", amount=0.5), Event(250, 20, draw_lpm=11)
    run = Run(house(), 330, *events, settings={"self_test_s": 60}, self_test_at_s=5)
    assert [text for _, text in run.result.marks].count("self-test passes") == 1
    assert "pump_weak" in run.status["faults"]


def test_a_stuck_smoke_contact_does_not_put_it_off_for_ever(monkeypatch):
    monkeypatch.setattr("fireboost_fw.control.steward.SMOKE_STUCK_MS", 60_000)
    assert self_tested(example(), Event(1, fault="smoke")).entries("self_test")[0] == pytest.approx(61, abs=1)


def test_tests_that_a_failing_supply_keeps_cutting_short_are_a_fault(monkeypatch):
    monkeypatch.setattr("fireboost_fw.control.selftest.RETRY_S", 20)

    def brown_out(simulation):
        if simulation.plant.frequency_hz > 62:
            simulation.board.restart()

    run = Run(example(), 100, self_test_at_s=3, on_pass=brown_out)
    assert "self_test" in run.result.faults_seen


def test_faults_that_only_a_test_valve_can_clear_go_with_it():
    remembered = {"faults": 1 << faults.FLOW_SWITCH | 1 << faults.TEST_VALVE | 1 << faults.PUMP_WEAK}
    controller = Controller(Settings({"format": 1}), lambda *_: None, remembered, None)
    assert controller.status()["faults"] == ["not_commissioned", "pump_weak"]


def test_a_failure_outlasts_a_power_cut():
    run = self_tested(example(), Event(0, 55, fault="pump_worn"), Event(60, 3, fault="power_cut"))
    assert run.status["faults"] == ["pump_weak"]


def test_it_waits_for_the_shower_to_end():
    assert self_tested(example(), Event(0, 30, draw_lpm=11)).entries("self_test")[0] > 30


def test_it_does_not_wait_for_a_leak_that_keeps_the_pump_running():
    run = self_tested(example(), Event(1, fault="leak", amount=2.9), Event(1, fault="flow_switch_dead"))
    assert run.entries("self_test")[0] < 10 and "flow_switch" in run.status["faults"]


def test_a_dead_switch_is_announced_before_a_large_vessel_has_settled():
    dead, large = Event(1, fault="flow_switch_dead"), Variation(vessel_volume=1.5)
    run = Run(example(), 35, dead, variation=large, self_test_at_s=3)
    assert run.status["mode"] == "self_test" and "flow_switch" in run.status["faults"]


@pytest.mark.parametrize("at_s", [4, 12, 20, 26, 32])
def test_a_fire_pre_empts_it(at_s):
    run = self_tested(example(), Event(at_s, open="bedroom"), seconds=at_s + 30)
    assert run.app.controller.latched
    assert min(run.during("sprinkler_flow_lpm", at_s + 12)) > 49


@pytest.mark.parametrize("at_s", [12.2, 12.6, 13.0, 13.6])
def test_a_head_that_opens_in_it_is_not_blamed_on_the_priority_valve(at_s):
    events = Event(0, fault="flow_switch_dead"), Event(at_s, open="study")
    run = Run(varied_house(10), at_s + 32, *events, self_test_at_s=4)
    assert run.result.outcome == "delivered" and "priority_valve" not in run.result.faults_seen


def test_a_commissioning_test_times_out_by_itself():
    run = Run(example(), 45, on_boot=lambda app: app.controller.request_test(40, 3600))
    assert run.during("time_s")[run.during("mode").index("test") + 300] == pytest.approx(30, abs=0.3)
    assert "test" not in run.during("mode", 30.3)


def test_a_real_fire_overrides_a_commissioning_test():
    run = Run(
        example(), 25, Event(5, open="bedroom"), on_boot=lambda app: app.controller.request_test(30, 30)
    )
    assert run.app.controller.latched
    assert not run.app.controller.request_test(0, 30)
