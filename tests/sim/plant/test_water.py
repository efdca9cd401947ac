"""The water against answers worked out here, and against the steady solver."""

from math import atanh, exp, pi, sqrt

import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from fireboost_sim.hydraulics.network import Network
from fireboost_sim.hydraulics.pump_set import PumpSet
from fireboost_sim.plant import Variation
from tests.support.bare_plant import RISER, BarePlant, example_house, lossless_house, study_house, vessel
from tests.support.houses import house
from tests.support.sites import EXAMPLE, site_of, tables

AIR_KPA = 101.325
PSI = 6.894757
PIPES_L_PER_KPA = 0.0002
BORE_M2 = pi * (0.884 * 0.0254) ** 2 / 4
RISER_L = 1000 * BORE_M2 * 30.48
RISER_L_PER_KPA = 7e-6 * RISER_L
RISER_KPA_PER_K = 3e-4 / 7e-6


def stored_l(kpa, vessel_l, precharge_kpa=100.0):
    """On the vessel's side, by Boyle's law."""
    return vessel_l * max(0.0, 1 - (precharge_kpa + AIR_KPA) / (kpa + AIR_KPA)) + PIPES_L_PER_KPA * kpa


def in_riser_l(kpa, air_l=0.0):
    return air_l * (1 - AIR_KPA / (kpa + AIR_KPA)) + RISER_L_PER_KPA * kpa


def wait(plant, seconds, speed=0.0):
    """The water alone, in long steps."""
    for _ in range(seconds):
        plant.water.step(1.0, speed)


@pytest.mark.parametrize(("hz", "lpm", "head_psi"), [(50, 37.2, 8.5), (65.6, 49.0, 14.8), (71, 53.1, 17.4)])
def test_the_study_house_settles_at_the_exact_answers(hz, lpm, head_psi):
    plant = BarePlant(lossless_house())
    plant.start(open="bedroom")
    plant.run(60, hz)
    assert plant.sprinkler_flow_lpm == approx(lpm, abs=0.15)
    friction_psi = 100 * 4.52 * (lpm / 3.785412) ** 1.85 / (150**1.85 * 0.884**4.87)
    assert plant.pressure_kpa / PSI == approx(head_psi + friction_psi, abs=0.15)


def test_shut_off_at_71_hz_is_74_psi():
    plant = BarePlant(lossless_house())
    plant.run(30, 71)
    wait(plant, 600, speed=1.42)  # the pump makes up for the vessel's cooling air
    plant.run(1)
    assert plant.pressure_kpa / PSI == approx(74, abs=0.6)
    assert plant.pump_flow_lpm < 0.05


def settled(site, heads, hz):
    plant = BarePlant(site)
    for head in heads:
        plant.start(open=head)
    plant.run(25, hz)
    return plant


HEADS = [("bedroom",), ("living",), ("kitchen", "study")]
SMALL = {"tank.depth": "0 m", "vessel.volume": "1 L"}  # so that it soon settles
NO_CHECK_VALVES = {"riser": None, "pump.check_valve_loss": "0 kPa"}


@pytest.mark.parametrize(("hz", "edits"), [(40, NO_CHECK_VALVES), (50, NO_CHECK_VALVES), (69, {}), (75, {})])
@pytest.mark.parametrize("heads", HEADS)
def test_steady_states_are_the_steady_solvers(heads, hz, edits):
    """The solver takes a check valve as wide open, which it is from a head's design flow up."""
    site = site_of(tables(EXAMPLE, SMALL | edits))
    plant, pumps = settled(site, heads, hz), PumpSet(site)
    steady = pumps.crossing(Network(site), heads, hz)
    assert plant.sprinkler_flow_lpm == approx(steady.supply_lpm, rel=0.003)
    assert plant.pressure_kpa == approx(pumps.sensor_kpa(steady), rel=0.003)
    assert plant.pressure_kpa - plant.water.riser_kpa == approx(
        pumps.branch_loss_kpa(steady.supply_lpm), rel=0.003
    )


@pytest.mark.parametrize(("hz", "losses"), [(40, 1), (71, 1), (71, 2)])
def test_unstated_losses_are_a_typical_parts(hz, losses):
    """A meter that loses a bar at 189 L/min, and check valves that crack at 3 kPa and open wide at 9."""
    site = study_house(vessel(1) + RISER)
    plant = BarePlant(site, variation=Variation(losses=losses))
    plant.start(open="bedroom")
    plant.run(20, hz)
    lpm = plant.sprinkler_flow_lpm
    valve_kpa = losses * (3 + 6 * min(1, lpm / 49))
    meter_kpa = losses * 100 * (lpm / 189) ** 2
    assert plant.pressure_kpa - plant.water.riser_kpa == approx(meter_kpa + valve_kpa, abs=0.05)
    assert site.pump.curve.head_kpa(lpm, hz / 50) - plant.pressure_kpa == approx(valve_kpa, abs=0.1)


CHANGES = st.sampled_from(
    [
        {"open": "bedroom"},
        {"draw_lpm": 11},
        {"draw_lpm": 60},
        {"outlet_k": 30},
        {"outlet_k": 0.001},
        {"fault": "check_valve_leak"},
        {"fault": "sprinkler_valve_shut"},
        {"fault": "riser_check_valve_open"},
        {"fault": "strainer_blocked", "amount": 100},
    ]
)
STAGES = st.tuples(st.sampled_from([0, 30, 50, 71, 90]), st.lists(CHANGES, min_size=1, max_size=3))


@settings(max_examples=40, phases=[Phase.explicit, Phase.generate])  # shrinking takes a minute
@given(
    vessel_l=st.sampled_from([0.1, 2, 18, 300]),
    riser=st.sampled_from(["", RISER]),
    air=st.sampled_from(["none", "trapped", "drained"]),
    dt_s=st.sampled_from([0.02, 0.05]),
    stages=st.lists(STAGES, min_size=2, max_size=5),
)
@example(300, RISER, "drained", 0.05, [(90, [{"open": "bedroom"}]), (0, [{"draw_lpm": 60}])])
@example(0.1, "", "drained", 0.05, [(90, [{"outlet_k": 0.001}]), (0, [{"open": "bedroom"}])])
def test_what_the_tank_and_the_vessel_lose_is_let_out(vessel_l, riser, air, dt_s, stages):
    """Every run ends drained, so the sum needs no model of the air's warmth."""
    plant = BarePlant(study_house(vessel(vessel_l) + riser))
    water = plant.water
    water.supply.set_tank(900)  # with room for what leaks back
    if air != "none":
        plant.start(fault="trapped_air" if air == "trapped" else "riser_drained")
    held_l = stored_l(200, vessel_l) + in_riser_l(water.riser_kpa, 10 if air == "trapped" else 0)

    def let_out_l():
        assert min(plant.pressure_kpa, water.riser_kpa, plant.pump_flow_lpm, plant.sprinkler_flow_lpm) >= 0
        outlet_lpm = plant.outlet_k * sqrt(water.riser_kpa / 100)
        relieved_lpm = water.relief_lpm + water.riser_relief_lpm
        return (plant.sprinkler_flow_lpm + plant.tap_flow_lpm + outlet_lpm + relieved_lpm) * dt_s / 60

    out_l = 0.0
    for hz, changes in stages:
        events = [plant.start(**change) for change in changes]
        out_l += sum(plant.run(2, hz, dt_s, let_out_l))
        for event in events:
            plant.end(event)
        out_l += sum(plant.run(1, hz, dt_s, let_out_l))
    plant.start(draw_lpm=500)
    plant.start(outlet_k=200)
    dt_s = 0.05
    while max(plant.pressure_kpa, water.riser_kpa, plant.frequency_hz) > 0.001 and plant.time_s < 200:
        out_l += sum(plant.run(1, 0, dt_s, let_out_l))
    assert 900 - plant.tank_l + held_l == approx(out_l, abs=0.002)


def emptying_s(vessel_l):
    """Into an 11 L/min tap, from the gas's own equations. Its warmth is a share of the room's."""
    boyle = vessel_l * (100 + AIR_KPA)

    def rates(_, state):
        air_l, warmth = state
        absolute_kpa, warming = boyle * warmth / air_l, (1 - warmth) / 100
        give_l = PIPES_L_PER_KPA * absolute_kpa
        out_l_per_s = 11 / 60 * sqrt((absolute_kpa - AIR_KPA) / 200)
        growth = (out_l_per_s + give_l * warming / warmth) / (1 + 1.4 * give_l / air_l)
        return growth, warming - 0.4 * warmth * growth / air_l

    def empty(_, state):
        return state[0] - vessel_l

    empty.terminal = True
    start = [boyle / (200 + AIR_KPA), 1.0]
    return solve_ivp(rates, (0, 999), start, events=empty, rtol=1e-8, max_step=vessel_l / 10).t[-1]


@pytest.mark.parametrize("vessel_l", [2, 18, 100])
def test_a_vessel_gives_all_its_water_in_the_time_that_the_gas_laws_say(vessel_l):
    plant = BarePlant(lossless_house(vessel(vessel_l) + RISER))
    plant.start(draw_lpm=11)
    seen = plant.run(2 + 2.6 * vessel_l, each=lambda: (plant.pressure_kpa, plant.tap_flow_lpm))
    assert plant.pressure_kpa < 1
    assert sum(lpm for _, lpm in seen) * 0.05 / 60 == approx(stored_l(200, vessel_l), rel=0.002)
    # Once it is empty, the pressure collapses.
    falls = [before[0] - after[0] for before, after in zip(seen, seen[1:], strict=False)]
    assert 0.05 * (1 + falls.index(max(falls))) == approx(emptying_s(vessel_l), abs=0.1)


@pytest.mark.parametrize(("lpm", "dt_s", "share"), [(200, 0.001, 1 / 1.4), (0.005, 10, 1.0)])
def test_a_small_fall_gives_71_percent_of_boyles_water_if_quick_and_all_if_slow(lpm, dt_s, share):
    plant = BarePlant(lossless_house(vessel(100) + RISER))
    plant.start(draw_lpm=lpm)
    water, given_l = plant.water, 0.0
    while water.pressure_kpa > 195:
        water.step(dt_s, 0.0)
        given_l += water.taps_lpm * dt_s / 60
    assert given_l / (stored_l(200, 100) - stored_l(water.pressure_kpa, 100)) == approx(share, abs=0.005)


def test_25_m_of_pipe_takes_a_third_of_a_second_to_get_moving():
    plant = BarePlant(lossless_house(vessel(10_000, everyday="1.52 bar"), length="25 m"))
    plant.start(open="bedroom")
    flows = plant.run(3, dt_s=0.005, each=lambda: plant.sprinkler_flow_lpm)
    assert flows[-1] == approx(49, abs=0.2)
    share = 1 - exp(-1)
    moving_s = 0.005 * sum(lpm < share * flows[-1] for lpm in flows)
    momentum_s = 25 * (49 / 60_000 / BORE_M2) / 152
    assert moving_s == approx(momentum_s, abs=0.01) and moving_s == approx(0.3, abs=0.05)
    assert moving_s > atanh(share) * momentum_s  # never sooner than a rigid column of water


@pytest.mark.parametrize("hz", [50, 71])
def test_the_pump_has_lost_3_percent_at_its_npsh_which_goes_as_speed_squared(hz):
    site = lossless_house(vessel(0.1, "0.3 bar", "0.5 bar"), pump='npsh_required = "3 m"')
    inlet_kpa = 3 * 9.8 * (hz / 50) ** 2 - (AIR_KPA - 4.25)  # water at 30 C boils at 4.25 kPa
    plant = BarePlant(site)
    plant.start(fault="inlet_pressure", amount=inlet_kpa)
    plant.start(open="bedroom")
    plant.run(15, hz)
    sound_kpa = site.pump.curve.head_kpa(plant.pump_flow_lpm, hz / 50)
    assert (plant.pressure_kpa - inlet_kpa) / sound_kpa == approx(0.97, abs=0.001)


def test_a_blocked_strainer_spares_the_shut_off_pressure_and_loses_its_amount_at_a_heads_flow():
    site = lossless_house(vessel(0.1))
    plant = BarePlant(site)
    plant.start(fault="strainer_blocked", amount=20)
    plant.run(10, 71)
    assert plant.pressure_kpa == approx(site.pump.curve.head_kpa(0, 1.42), abs=0.2)
    plant.start(open="bedroom")
    plant.run(10)
    lost_kpa = site.pump.curve.head_kpa(plant.pump_flow_lpm, 1.42) - plant.pressure_kpa
    assert lost_kpa == approx(20 * (plant.pump_flow_lpm / 49) ** 2, abs=0.3)


@pytest.mark.parametrize("blocked_kpa", [45, 55, 100])
def test_a_cavitating_pump_settles_and_never_draws_more_than_the_air_can_push(blocked_kpa):
    site = house("0.75 kW", vessel_l=2)
    plant = BarePlant(site)
    plant.start(fault="strainer_blocked", amount=blocked_kpa)
    plant.start(open="bedroom")
    flows = plant.run(15, 55, each=lambda: plant.pump_flow_lpm)[-10:]
    assert max(flows) - min(flows) < 0.05
    assert 0 < blocked_kpa * (flows[-1] / 49) ** 2 < AIR_KPA - 4.25


def test_the_risers_check_valve_keeps_its_pressure_from_the_taps_but_not_from_a_head():
    plant = BarePlant(study_house(vessel() + RISER))
    plant.start(draw_lpm=60)
    plant.run(20)
    assert plant.pressure_kpa < 1 and plant.water.riser_kpa == 197
    plant.start(open="bedroom")
    plant.run(1)
    assert plant.water.riser_kpa < 1


def test_a_check_valve_that_sticks_open_lets_the_riser_down_at_once_and_still_has_its_loss():
    plant = BarePlant(lossless_house(vessel() + RISER))
    plant.water.riser_kpa = 400
    plant.start(fault="riser_check_valve_open")
    plant.run(1)
    assert plant.water.riser_kpa == approx(plant.pressure_kpa, abs=0.02) and plant.pressure_kpa < 201
    plant.start(open="bedroom")
    plant.run(30, 71)
    assert plant.pressure_kpa - plant.water.riser_kpa == approx(9)


def test_a_few_drops_let_a_full_riser_down():
    plant = BarePlant(study_house(vessel() + RISER))
    plant.start(fault="sprinkler_valve_shut")
    plant.start(fault="riser_leak", amount=0.001)
    plant.run(60)
    root_fall = 0.001 / sqrt(200) / (2 * RISER_L_PER_KPA)  # in a minute
    assert plant.water.riser_kpa == approx((sqrt(197) - root_fall) ** 2, abs=0.05)


@pytest.mark.parametrize("length", ["100 ft", "3 m"])
def test_warming_behind_the_check_valve_lifts_the_risers_relief(length):
    plant = BarePlant(lossless_house(vessel() + RISER + '[relief]\nsetting = "6 bar"', length=length))
    plant.start(fault="riser_temperature", amount=45)
    plant.run(50)  # one degree
    assert plant.water.riser_kpa == approx(197 + RISER_KPA_PER_K, abs=0.1)
    assert plant.water.riser_relief_lpm == 0
    wait(plant, 600)
    assert plant.water.riser_kpa == approx(600, abs=0.1) and plant.water.pressure_kpa == approx(200)
    swelling_lpm = sum(plant.network.volumes_l) * 3e-4 * 1.2
    assert plant.water.riser_relief_lpm == approx(swelling_lpm, rel=0.03)


def test_with_no_check_valve_the_vessel_takes_up_the_warming():
    plant = BarePlant(lossless_house(vessel()))
    plant.start(fault="riser_temperature", amount=45)
    wait(plant, 1200)

    def held_l(kpa):
        return stored_l(kpa, 18) + in_riser_l(kpa)

    swollen_kpa = brentq(lambda kpa: held_l(kpa) - held_l(200) - RISER_L * 3e-4 * 15, 200, 300)
    assert plant.water.riser_kpa == approx(swollen_kpa, abs=0.1)


@pytest.mark.parametrize(("setting_kpa", "trips"), [(250, True), (140, False)])
def test_cooling_trips_a_riser_switch_that_is_set_above_what_the_vessel_keeps_up(setting_kpa, trips):
    plant = BarePlant(study_house(vessel() + f'[riser]\npressure_switch = "{setting_kpa} kPa"'))
    plant.start(fault="riser_temperature", amount=20)
    tripped = plant.run(90, each=lambda: plant.sensors.riser_switch)
    assert any(tripped) == trips
    if trips:  # it starts a tenth above the setting
        assert 0.05 * tripped.index(True) == approx(25 / RISER_KPA_PER_K / 0.02, abs=0.1)


def test_a_drained_riser_takes_what_squeezes_its_air():
    plant = BarePlant(lossless_house(vessel(0.1) + RISER))
    plant.start(fault="riser_drained")
    filled_l = plant.litres(60, 50, lambda: plant.flow_lpm)
    assert plant.water.riser_kpa > 200
    assert filled_l == approx(in_riser_l(plant.water.riser_kpa, RISER_L), abs=0.001)


def test_a_shorter_step_changes_little():
    def pressures(dt_s):
        plant = BarePlant(example_house())
        plant.start(open="bedroom")
        return plant.run(8, 66, dt_s, lambda: plant.pressure_kpa)

    assert pressures(0.05)[9::10] == approx(pressures(0.005)[99::100], abs=1.0)


def test_the_check_valve_holds_the_pressure_of_a_stopped_pump():
    plant = BarePlant(lossless_house())
    wait(plant, 1200, speed=1.2)  # until the vessel's air has cooled
    held_kpa, tank_l = plant.water.pressure_kpa, plant.tank_l
    plant.run(30)
    assert plant.pressure_kpa == approx(held_kpa, abs=0.01) and held_kpa > 350 and plant.tank_l == tank_l


def test_a_vessel_that_was_filled_quickly_sags_to_boyles_pressure_as_its_air_cools():
    plant = BarePlant(lossless_house(vessel()))
    plant.run(10, 71)
    plant.run(4, 0)
    warm_kpa = plant.pressure_kpa
    wait(plant, 1000)
    kpa = plant.water.pressure_kpa
    assert kpa < warm_kpa - 30
    gained_l = stored_l(kpa, 18) - stored_l(200, 18) + in_riser_l(kpa - 200)
    assert 1000 - plant.tank_l == approx(gained_l, abs=0.005)


def test_a_head_above_the_pumps_reach_neither_flows_nor_sucks():
    plant = BarePlant(example_house())
    plant.start(open="bedroom")  # 5.5 m up
    plant.run(30, 0)
    assert plant.water.riser_kpa == approx(5.5 * 9.79, abs=2)
    plant.start(draw_lpm=11)
    assert set(plant.run(10, 10, each=lambda: plant.sprinkler_flow_lpm)[20:]) == {0.0}


def test_a_raised_tank_feeds_a_tap_through_a_stopped_pump():
    plant = BarePlant(lossless_house('[tank]\nlevel = "5 m"'))
    plant.start(draw_lpm=5)
    plant.run(120)
    assert 0 < plant.pressure_kpa < 5 * 9.8
    assert plant.pump_flow_lpm == approx(plant.tap_flow_lpm, abs=0.01)
    assert plant.tap_flow_lpm > 2


def test_the_relief_valve_passes_the_whole_pump_within_a_tenth_over_its_setting():
    plant = BarePlant(lossless_house('[relief]\nsetting = "6 bar"'))
    plant.run(40, 71)
    assert plant.water.relief_lpm == 0
    plant.run(30, 119)  # 198 psi at shut-off
    assert 640 < plant.peak_kpa <= 660
    wait(plant, 1000, speed=119 / 50)
    assert plant.water.relief_lpm == approx(plant.water.pump_lpm, abs=0.01)
    plant.run(10, 0)
    assert plant.pressure_kpa == approx(600, abs=1)


def test_the_tank_falls_runs_dry_and_lets_the_pump_pick_up_again():
    plant = BarePlant(lossless_house('[tank]\nvolume = "30 L"\nrefill = "10 L/min"'))
    plant.start(open="bedroom")
    flows = plant.run(120, 71, each=lambda: plant.pump_flow_lpm)
    dry_from = flows.index(0.0, 100)
    assert dry_from * 0.05 == approx(30 / (53 - 10) * 60, abs=2)
    assert not any(flows[dry_from : dry_from + 590])  # 5 L takes 30 s to come in
    assert flows[dry_from + 620] > 40


def test_a_refilling_tank_stops_at_full():
    plant = BarePlant(lossless_house('[tank]\nrefill = "500 L/min"'))
    plant.start(open="bedroom")
    assert max(plant.run(5, 71, each=lambda: plant.tank_l)) == 1000


def test_a_full_tank_adds_its_depth_to_the_pressure():
    shallow, deep = (BarePlant(lossless_house(f'[tank]\ndepth = "{metres} m"')) for metres in (0, 2))
    for plant in (shallow, deep):
        plant.run(90, 50)
    assert deep.pressure_kpa - shallow.pressure_kpa == approx(2 * 9.79, abs=0.3)


def test_a_variation_changes_the_house():
    plant = BarePlant(lossless_house(vessel()), variation=Variation(pump_head=0.9, vessel_volume=0.5))
    plant.run(90, 71)
    assert plant.pressure_kpa / PSI == approx(0.9 * 74, abs=0.6)
    wait(plant, 1000, speed=1.42)
    kpa = plant.water.pressure_kpa
    gained_l = stored_l(kpa, 9) - stored_l(200, 9) + in_riser_l(kpa - 200)
    assert 1000 - plant.tank_l == approx(gained_l, abs=0.01)


def test_the_clock_does_not_drift():
    plant = BarePlant(lossless_house())
    plant.run(300)
    assert plant.time_s == 300
