"""Ways in which one fault, or none, could leave a head dry in a house that has no riser switch."""

import pytest

from fireboost_sim.plant import Event, Variation
from tests.support.houses import Run, fed
from tests.support.sites import CASES, PLAIN, edited

FLAT = {"pump.curve": (CASES / "invented-flat.csv").as_posix(), "everyday.pressure": "1.2 bar"}


def head(at_s):
    return Event(at_s, open="bedroom")


def fought(run, water_s, alarm_s):
    return fed(run, water_s) and all(run.during("alarm", alarm_s))


def test_a_worn_pump_that_cannot_reach_the_everyday_pressure_is_not_dry():
    site = edited(
        PLAIN, {"everyday.pressure": "2.3 bar", "vessel.volume": "3 L", "fire.max_frequency": "74 Hz"}
    )
    run = Run(site, 130, Event(0, fault="pump_worn", amount=0.78), Event(2, draw_lpm=0.9), head(95))
    assert not run.entries("halted") and fought(run, 110, 125)


def test_nor_is_a_sound_one_on_a_tank_that_has_been_drawn_down():
    site = edited(
        PLAIN, FLAT | {"tank.depth": "5 m", "tank.volume": "3000 L", "everyday.pressure": "1.9 bar"}
    )
    run = Run(site, 140, Event(2, 30, draw_lpm=9), head(105), tank_l=1200)
    assert not run.entries("halted") and fought(run, 120, 135)


def test_a_halted_pump_is_never_ready_and_soon_finds_water_that_has_come_back():
    site = edited(PLAIN, {"pins.tank_low": "none"})
    run = Run(site, 400, Event(1, 300, fault="tank_empty"), Event(2, 40, draw_lpm=12), head(310))
    assert not any(
        ready for mode, ready in zip(run.during("mode"), run.during("ready"), strict=True) if mode == "halted"
    )
    assert fought(run, 380, 385)


def test_the_taps_are_shut_at_the_fire_reserve():
    run = Run(edited(PLAIN), 700, Event(1, draw_lpm=22), head(100), tank_l=560)
    assert run.during("tap_flow_lpm", 99)[0] == 0 and not run.during("ready", 99)[0]
    assert fought(run, 115, 130)


@pytest.mark.parametrize("gain", [0.08, 0.25, 2.5])
def test_a_meter_that_counts_wrong_talks_nobody_out_of_a_fire(gain):
    assert fought(Run(edited(PLAIN), 60, head(5), variation=Variation(meter_gain=gain)), 20, 20)


def test_nor_does_a_coarse_one():
    assert fought(Run(edited(PLAIN, {"sensors.pulses_per_litre": 0.5}), 60, head(5)), 20, 20)


def test_nor_a_dead_one_on_a_flat_curve():
    assert fought(Run(edited(PLAIN, FLAT), 60, Event(0, fault="flow_meter_dead"), head(5)), 20, 20)


@pytest.mark.parametrize(
    ("drift_kpa", "user"), [(140, Event(80, 40, draw_lpm=12)), (600, Event(1, fault="leak"))]
)
def test_a_sensor_that_reads_high_is_found_out_and_the_pressure_kept(drift_kpa, user):
    run = Run(edited(PLAIN), 440, Event(0, fault="pressure_drift", amount=drift_kpa), user, head(400))
    assert "pressure_sensor" in run.result.faults_seen and not run.during("ready", 399)[0]
    assert fought(run, 415, 430)


@pytest.mark.parametrize("probe", [False, True])
def test_taps_hide_no_head_however_often_they_have_been_probed(probe):
    zones = [Event(at_s, 20, draw_lpm=60) for at_s in range(1, 150, 30)]
    run = Run(edited(PLAIN, {"fire.probe": probe}), 220, *zones, Event(160, draw_lpm=95), head(180))
    assert fought(run, 198, 210)


def test_a_valve_that_is_known_to_be_stuck_makes_no_fire_of_a_bath():
    events = Event(0, fault="priority_valve_stuck"), Event(70, 20, draw_lpm=8), Event(100, draw_lpm=60)
    run = Run(edited(PLAIN), 160, *events, self_test_at_s=2)
    assert "priority_valve" in run.status["faults"] and run.result.latched_at_s is None


def test_nor_does_a_valve_that_has_become_slow():
    run = Run(edited(PLAIN), 70, Event(0, fault="priority_valve_slow", amount=10), Event(2, draw_lpm=48))
    assert run.entries("probe") and run.result.latched_at_s is None


def test_a_test_valve_that_sticks_open_is_named():
    def stick(simulation):
        if simulation.plant.valves.test_opening == 1 and not simulation.plant.active:
            simulation.plant.begin(Event(fault="test_valve_stuck"))

    run = Run(edited(PLAIN), 100, self_test_at_s=2, on_pass=stick)
    assert "test_valve" in run.status["faults"] and not run.status["ready"]


def test_with_a_riser_switch_a_dead_board_and_an_emptied_vessel_lose_no_fire():
    site = edited(PLAIN, {"riser.pressure_switch": "auto"})
    run = Run(site, 100, Event(1, fault="controller_dead"), Event(5, 45, draw_lpm=9), head(60))
    assert run.during("pressure_kpa", 59)[0] < 20 and fought(run, 78, 75)
