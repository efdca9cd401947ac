"""Failures that people have reported from other pumps and controllers. docs/safety.md credits each."""

import pytest

from fireboost_sim.plant import Event, Variation
from tests.support.houses import Run, example, house, plain, study

SHOWER = Event(1, draw_lpm=11)
HEAD = Event(2, open="bedroom")


@pytest.mark.parametrize("meter", [(), (Event(0, fault="flow_meter_dead"),)])
def test_sleep_checks_are_not_felt_in_a_shower(meter):
    run = Run(example(), 150, *meter, SHOWER)
    assert min(run.during("pressure_kpa", 30)) > 180 - 12
    assert run.result.starts == 1


def test_there_are_no_sleep_checks_in_a_fire():
    run = Run(example(), 100, Event(0, fault="flow_meter_dead"), HEAD)
    assert min(run.during("frequency_hz", 5)) == pytest.approx(run.settings["fire_hz"])


def test_a_silent_drives_last_readings_are_not_served():
    run = Run(study(), 22, SHOWER, Event(20, fault="bus_cut"))
    assert (run.status["frequency_hz"], run.status["current_a"]) == (None, None)


def test_a_frozen_pressure_is_not_served():
    assert Run(example(), 40, Event(0, fault="pressure_frozen"), SHOWER).status["pressure_kpa"] is None


def test_fast_pulses_are_counted_through_the_counters_wrap():
    run = Run(house("1.5 kW"), 150, HEAD, Event(2, open="landing"))
    assert run.plant.sensors.pulses > 2**16
    assert run.status["flow_lpm"] == pytest.approx(run.result.final["flow_lpm"], rel=0.03)
    assert run.status["water_l"] == pytest.approx(run.plant.sensors.pulses / 300, abs=2)


@pytest.mark.parametrize(
    ("mode", "at_s", "events", "scenario"),
    [
        ("sleep", 2, (), {}),
        ("run", 10, (SHOWER,), {}),
        ("standby", 10, (SHOWER, Event(1, fault="smoke")), {}),
        ("halted", 15, (SHOWER, Event(0, fault="suction_valve_shut")), {}),
        ("fill", 23.5, (Event(1, draw_lpm=19), Event(1, 20, fault="power_cut")), {}),
        ("probe", 4.5, (Event(1, draw_lpm=40),), {}),
        ("self_test", 5, (), {"self_test_at_s": 1}),
    ],
)
def test_every_mode_is_left_on_demand(mode, at_s, events, scenario):
    run = Run(example(), at_s + 2, *events, Event(at_s, 1.5, press="fire"), **scenario)
    assert run.during("mode", at_s + 0.5)[0] == mode
    assert run.status["mode"] == "fire"


@pytest.mark.parametrize("site", [example, study])
@pytest.mark.parametrize("seed", range(2))
def test_a_pump_left_running_by_a_reboot_is_stopped(site, seed):
    run = Run(site(), 30, Event(1, 10, draw_lpm=11), Event(10, fault="controller_reset"), seed=seed)
    assert run.result.final["frequency_hz"] == 0
    assert run.result.peak_kpa < 230


def test_there_is_one_self_test_a_period_even_across_resets():
    resets = [Event(at_s, fault="controller_reset") for at_s in (70, 90, 110)]
    run = Run(example(), 200, *resets, self_test_at_s=3)
    assert len(run.entries("self_test")) == 1
    assert run.result.starts == 1 + len(resets)  # each proves the pressure


def test_commands_that_work_with_nothing_read_back_are_not_ready():
    run = Run(study(), 20, Event(0, fault="bus_reply_lost", amount=1), SHOWER)
    assert run.result.final["frequency_hz"] > 40
    assert (run.status["faults"], run.status["ready"]) == (["drive_offline"], False)


def test_an_air_pocket_and_a_pressure_step_do_not_latch():
    air, touchy = Event(0, fault="trapped_air", amount=10), Variation(switch_flow=1)
    run = Run(plain(), 80, air, Event(1, 30, draw_lpm=55), variation=touchy)
    assert run.entries("boost")
    assert run.result.latched_at_s is None


def test_refilling_after_a_leaky_check_valve_does_not_latch():
    events = Event(0, fault="trapped_air", amount=30), Event(0, fault="check_valve_leak", amount=2)
    run = Run(example(), 400, *events, self_test_at_s=200, variation=Variation(switch_flow=0.4))
    assert run.result.starts >= 2
    assert run.entries("self_test")
    assert run.result.latched_at_s is None


def test_a_waterlogged_vessel_is_reported_and_does_not_make_it_hunt():
    run = Run(example(), 60, Event(0, fault="vessel_waterlogged"), SHOWER)
    assert "cycling" in run.status["faults"]
    assert run.during("pressure_kpa", 40) == pytest.approx([180] * 201, abs=7)


def test_leads_reversed_after_commissioning_are_found():
    run = Run(example(), 60, Event(0, fault="reversed_rotation"), self_test_at_s=3)
    assert "pump_weak" in run.status["faults"]


def test_a_welded_relay_is_reported_and_the_pump_brought_to_rest():
    run = Run(example(), 60, Event(0, fault="run_relay_stuck"), Event(1, 10, draw_lpm=11))
    assert "unbidden" in run.status["faults"]
    assert run.result.final["frequency_hz"] == 0
    assert run.result.peak_kpa < 230


def test_lost_capacity_that_a_shower_hides_is_found_under_load():
    run = Run(example(), 90, Event(1, 20, draw_lpm=8), variation=Variation(pump_head=0.88), self_test_at_s=30)
    assert run.during("pressure_kpa", 20)[0] == pytest.approx(180, abs=7)
    assert run.status["faults"] == ["pump_weak"]


@pytest.mark.parametrize("set_bar", [1.0, 1.8, 2.3])
@pytest.mark.parametrize("level_m", [-2, 0, 6])
def test_it_sleeps_at_no_flow_for_any_set_point_and_inlet_pressure(set_bar, level_m):
    site = house(tables=f'[everyday]\npressure = "{set_bar} bar"\n[tank]\nlevel = "{level_m} m"')
    run = Run(site, 60, Event(1, 15, draw_lpm=11))
    assert (run.status["mode"], run.result.final["frequency_hz"]) == ("sleep", 0)


@pytest.mark.parametrize("fault", ["pressure_open", "pressure_short"])
def test_a_lost_pressure_signal_is_no_fire_and_no_full_speed(fault):
    run = Run(example(), 40, SHOWER, Event(10, fault=fault))
    assert max(run.during("frequency_hz", 12)) < 48
    assert (run.status["faults"], run.result.latched_at_s) == (["pressure_sensor"], None)
