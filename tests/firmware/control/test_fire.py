"""Fighting a fire, with the whole firmware against the plant."""

import pytest

from fireboost_fw import events
from fireboost_sim.drives import MODELS
from fireboost_sim.plant import Event, Variation
from tests.support.houses import DESIGN_LPM, Run, example, fed, house, plain, study
from tests.support.sites import EXAMPLE, edited
from tests.support.varied import varied_house

HEAD = Event(2, open="bedroom")


class TestPumping:
    def test_it_spares_the_tank_in_the_design_fire_and_more_heads_get_the_maximum(self):
        site = house(fire='max_frequency = "72 Hz"')
        run = Run(site, 95, HEAD, Event(90, open="landing"))
        assert run.during("frequency_hz", 89)[0] == pytest.approx(run.settings["fire_hz"], abs=0.5)
        assert run.result.final["frequency_hz"] == pytest.approx(72)

    def test_a_worn_pump_gets_more_speed(self):
        run = Run(
            house("1.5 kW"), 40, Event(0, fault="pump_worn", amount=0.8), HEAD, Event(2, open="landing")
        )
        assert run.result.final["frequency_hz"] == run.settings["max_hz"] > run.settings["fire_hz"]
        assert not run.broken

    @pytest.mark.parametrize("vessel_l", [2, 18])
    def test_the_ceiling_holds_when_the_sprinkler_is_shut_off(self, vessel_l):
        site = house(vessel_l=vessel_l, fire='max_pressure = "3.5 bar"')
        run = Run(site, 60, Event(2, 15, open="bedroom"))
        assert 330 < run.result.peak_kpa < 1.05 * 350
        assert run.app.controller.latched

    def test_without_the_sensor_the_curve_keeps_the_ceiling(self):
        run = Run(
            house(fire='max_pressure = "3.5 bar"'),
            40,
            Event(0, fault="pressure_open"),
            Event(2, 2, press="fire"),
        )
        assert 300 < run.result.peak_kpa < 1.05 * 350

    def test_it_eases_off_before_the_drive_trips(self):
        heavy = Variation(pump_power=2.4)
        eased = Run(example(), 300, HEAD, variation=heavy)
        heedless = Run(example(), 300, HEAD, variation=heavy, settings={"current_limit_a": 0.0})
        assert heedless.plant.drive.trips > 0
        assert eased.plant.drive.trips == 0
        assert 52 < min(eased.during("frequency_hz", 100)) < eased.settings["fire_hz"] - 1

    def test_every_trip_is_reset(self):
        logged = []

        def listen(app):
            app.on_event = lambda code, value: logged.append(code)

        trips = [Event(at_s, fault="drive_trip") for at_s in range(10, 110, 4)]
        run = Run(example(), 130, HEAD, *trips, on_boot=listen)
        assert run.plant.drive.trips == logged.count(events.DRIVE_TRIP) == 25
        assert fed(run, 120)

    @pytest.mark.parametrize("hz", [66, 66.8, 67.6])
    def test_writes_that_stray_to_the_next_register_do_not_slow_a_steady_fire_pump(self, hz):
        run = Run(
            house(drive="delta-ms300", fire=f'frequency = "{hz} Hz"'),
            60,
            HEAD,
            Event(10, fault="bus_write_offset", amount=0.5),
        )
        assert min(run.during("frequency_hz", 10)) == pytest.approx(run.settings["fire_hz"])

    @pytest.mark.parametrize("share", [0.2, 0.3, 0.4])
    def test_nor_do_they_trip_a_delta_whose_speed_is_changing(self, share):
        strays = Event(0.5, fault="bus_write_offset", amount=share)
        run = Run(house(drive="delta-ms300"), 30, strays, Event(2, 5, draw_lpm=9), Event(8, open="bedroom"))
        assert run.plant.drive.trips == 0

    def test_with_no_outlet_it_holds_pressure_without_boiling_and_answers_a_sprinkler(self):
        run = Run(example(), 620, Event(1, 2, press="fire"), Event(600, open="bedroom"))
        assert min(run.during("pressure_kpa", 30, 599)) > 380
        assert max(run.during("pump_temperature_c")) < 40
        assert fed(run, 600.5)

    @pytest.mark.parametrize("at_s", [0, 20])
    def test_a_flat_pump_does_not_rest_on_a_head_that_a_dead_meter_and_switch_miss(self, at_s):
        dead = Event(0, fault="flow_switch_dead"), Event(at_s, fault="flow_meter_dead")
        run = Run(varied_house(17), 60, *dead, Event(2, open="kitchen"), Event(5, 2, press="fire"))
        assert min(run.during("frequency_hz", 10)) > 49

    def test_nor_does_it_boil_with_the_drive_clamped(self):
        run = Run(example(), 300, Event(1, 2, press="fire"), Event(3, fault="drive_clamped"))
        assert max(run.during("pump_temperature_c")) < 40

    @pytest.mark.parametrize("switch", ["flow_switch_stuck", "riser_switch_stuck"])
    def test_it_never_rests_while_a_switch_signals(self, switch):
        run = Run(example(), 80, Event(1, 2, press="fire"), Event(3, fault=switch))
        assert min(run.during("frequency_hz", 6)) > 60

    @pytest.mark.parametrize("second", [Event(0, fault="pressure_frozen"), Event(0, fault="flow_meter_low")])
    def test_no_wrong_reading_hides_a_worn_pump(self, second):
        site = house(fire='max_frequency = "76 Hz"')
        assert fed(
            Run(site, 70, Event(0, fault="pump_worn", amount=0.85), second, Event(1, 2, press="fire"), HEAD),
            17,
        )

    def test_a_reading_over_the_ceiling_does_not_hold_the_speed_down(self):
        site = house(fire='max_pressure = "3.5 bar"')
        assert fed(Run(site, 160, HEAD, Event(5, fault="pressure_drift", amount=250)), 17)

    @pytest.mark.parametrize("drive", MODELS)
    @pytest.mark.parametrize(
        "outage", [Event(20, fault="drive_overvoltage"), Event(20, 3, fault="power_cut")]
    )
    def test_a_drive_that_wants_a_fresh_run_gets_one(self, drive, outage):
        run = Run(
            house(vessel_l=4, drive=drive, backup=True), 38, Event(0, fault="drive_locks_out"), HEAD, outage
        )
        assert fed(run, 35)

    def test_with_the_tank_dry_it_keeps_trying(self):
        run = Run(example(), 140, HEAD, Event(10, 100, fault="tank_empty"))
        assert min(run.during("frequency_hz", 10)) > 60
        assert fed(run, 125)


class TestLatch:
    @pytest.mark.parametrize(("held_s", "stops"), [(2.7, False), (3.3, True)])
    def test_stop_must_be_held_for_three_seconds(self, held_s, stops):
        run = Run(example(), 30, Event(2, 12, open="bedroom"), Event(20, held_s, press="stop"))
        assert run.app.controller.latched is not stops

    def test_it_starts_again_if_the_sprinkler_still_flows(self):
        run = Run(example(), 40, HEAD, Event(20, 4, press="stop"))
        assert len(run.entries("fire")) == 2
        assert fed(run, 12)

    def test_a_stuck_stop_button_ends_no_fire(self):
        run = Run(
            example(), 45, Event(0, fault="stop_button_stuck"), HEAD, Event(20, fault="controller_reset")
        )
        assert set(run.during("mode", 23)) == {"fire"}

    @pytest.mark.parametrize(
        "outage", [Event(10, 20, fault="power_cut"), Event(10, fault="controller_reset")]
    )
    def test_it_outlasts_an_outage_with_no_sign_left(self, outage):
        assert Run(example(), 35, Event(1, 2, press="fire"), outage).status["mode"] == "fire"

    def test_a_vessel_that_empties_through_the_switch_latches_though_the_pump_cannot_start(self):
        run = Run(plain(), 25, Event(0, fault="drive_trip", lasts_s=60), HEAD)
        assert run.app.controller.latched


class TestBackup:
    @pytest.mark.parametrize("fault", ["controller_dead", "bus_cut", "settings_lost"])
    @pytest.mark.parametrize("at_s", [0.5, 10])
    def test_the_wiring_feeds_a_sprinkler_without_the_board(self, fault, at_s):
        run = Run(example(), 40, Event(at_s, fault=fault), Event(5, open="bedroom"))
        assert run.result.final["on_backup"]
        assert fed(run, 28)

    @pytest.mark.parametrize("backup", [False, True])
    def test_a_steward_that_raises_leaves_the_pressure_that_a_flow_switch_needs(self, backup):
        def spoil(app):
            app.controller._steward._judge = None

        run = Run(
            house(backup=backup), 90, Event(1, 40, draw_lpm=10), Event(60, open="bedroom"), on_boot=spoil
        )
        assert min(run.during("pressure_kpa", 0, 60)) > 120
        assert min(run.during("sprinkler_flow_lpm", 80)) > DESIGN_LPM

    def test_without_it_a_dead_board_loses_the_fire(self):
        run = Run(study(), 30, Event(0.5, fault="controller_dead"), HEAD)
        assert run.result.final["sprinkler_flow_lpm"] < 1
        assert run.result.outcome == "failed"

    @pytest.mark.parametrize("seed", range(4))
    def test_a_reset_leaves_no_gap_even_with_every_tap_open(self, seed):
        run = Run(example(), 40, Event(1, draw_lpm=70), HEAD, Event(22, fault="controller_reset"), seed=seed)
        assert fed(run, 17)

    def test_with_a_riser_switch_it_has_the_highest_frequency_for_a_worn_pump(self):
        site = edited(EXAMPLE, {"fire.max_frequency": "75 Hz"})
        run = Run(
            site,
            35,
            Event(0, fault="controller_dead"),
            Event(0, fault="pump_worn", amount=0.8),
            Event(4, open="bedroom"),
        )
        assert run.result.outcome == "delivered" and run.result.final["frequency_hz"] == 75

    def test_the_riser_switch_alone_keeps_the_backup_running(self):
        run = Run(
            example(),
            60,
            Event(0, fault="controller_dead"),
            Event(0, fault="flow_switch_dead"),
            Event(5, open="living"),
        )
        assert fed(run, 20) and all(run.during("alarm", 25))

    def test_a_board_that_comes_back_takes_over_with_no_dip(self):
        run = Run(
            example(),
            45,
            Event(0.5, 20, fault="controller_reset"),
            Event(5, open="bedroom"),
            Event(6, draw_lpm=19),
        )
        assert min(run.during("frequency_hz", 15)) > 65
        assert max(run.during("tap_flow_lpm", 15)) == 0
        assert not run.result.final["on_backup"]


def test_a_fire_run_goes_on_when_every_sensor_is_lost_at_once():
    burnt = (Event(20, fault=name) for name in ("pressure_open", "flow_meter_dead", "flow_switch_dead"))
    run = Run(example(), 90, Event(1, open="study"), *burnt)
    assert min(run.during("sprinkler_flow_lpm", 15)) > 49


def test_a_meter_that_dies_under_a_closed_switch_is_no_dry_run():
    faults = Event(3, 7, fault="flow_meter_dead"), Event(8.5, fault="flow_switch_dead")
    run = Run(example(), 40, Event(1, open="study"), *faults)
    assert not run.entries("halted") and run.app.controller.latched and not run.broken


def test_a_refilled_tank_starts_a_pump_that_has_no_pressure_sensor():
    run = Run(
        plain(),
        45,
        Event(1, fault="pressure_open"),
        Event(0, 21, fault="tank_empty"),
        Event(1, 15, fault="check_valve_leak", amount=30),
        Event(17, open="kitchen"),
    )
    assert run.during("sprinkler_flow_lpm", 20)[0] < 1
    assert min(run.during("sprinkler_flow_lpm", 40)) > 49
