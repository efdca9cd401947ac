"""Every fault has its effect, which the sound plant lacks and which ends with the fault."""

from functools import cache
from math import sqrt
from statistics import mean

import pytest
from pytest import approx

from fireboost_sim.plant import BOARD_FAULTS, FAULTS
from tests.support.bare_plant import BarePlant, example_house
from tests.support.drive_talk import request

SITE = example_house()
BUS_FAULTS = [name for name in FAULTS if name.startswith("bus_")]


def after(plant, seconds, hz, **event):
    """The plant's state at the end of an event, which is then taken away."""
    began = plant.start(**event)
    plant.run(seconds, hz)
    state = {**vars(plant), **vars(plant.pins), "rpm": plant.speed_rpm, "riser_kpa": plant.water.riser_kpa}
    plant.end(began)
    return state


def burn(plant):
    plant.drive.reset()
    plant.run(8, 0)  # a drive that lost its power boots, and wants a fresh RUN
    return after(plant, 25, 66, open="living")


@cache
def sound_fire():
    return burn(BarePlant(SITE))


def flow_share(plant):
    return burn(plant)["pump_flow_lpm"] / sound_fire()["pump_flow_lpm"]


def slip_share(plant):
    return (66 * 30 - burn(plant)["rpm"]) / (66 * 30 - sound_fire()["rpm"])


def shut_off_kpa(plant):
    after(plant, 15, 0, draw_lpm=60)
    plant.run(40, 50)
    return plant.pressure_kpa - plant.water.supply.level_kpa + 2  # the check valve cracks at 2 kPa


def leak_lpm(plant):
    """What the vessel loses, by the adiabatic law, and what the meter's pipe carries."""
    before_kpa = plant.water.pressure_kpa + 101.325
    plant.run(3)
    air_l = 12 * (0.7 * 180 + 101.325) / before_kpa
    lost_l = air_l * ((before_kpa / (plant.pressure_kpa + 101.325)) ** (1 / 1.4) - 1)
    return lost_l * 20, plant.flow_lpm


def reading_error_kpa(plant):
    plant.run(30, 0)
    after(plant, 5, 40, draw_lpm=19)
    plant.run(30, 55)
    mv = mean(plant.run(2, each=lambda: plant.pins.pressure_mv))
    return (mv - plant.parts.zero_mv) / plant.parts.mv_per_kpa - plant.pressure_kpa


def refills_l(plant):
    after(plant, 15, 0, outlet_k=100)
    return plant.litres(40, 50, lambda: plant.flow_lpm)


def squeezed_l(air_l):
    return approx(air_l * (1 - 101.325 / (SOUND_SHUT_OFF_KPA + 10 + 101.325)), rel=0.02)


def taps_drain_the_riser(plant):
    plant.run(10, 50)
    return after(plant, 15, 0, draw_lpm=60)["riser_kpa"] < 140


def riser_rise_kpa(plant):
    before_kpa = plant.water.riser_kpa
    plant.run(25)
    return plant.water.riser_kpa - before_kpa


def locks_out(plant):
    plant.run(3, 0)
    plant.run(2, 50)
    plant.drive.trip("overvoltage")
    plant.run(1)
    plant.drive.reset()
    plant.run(2)
    return plant.drive.fault is None and plant.frequency_hz == 0


def closes_after_30_s(plant):
    plant.run(5, 71)
    head = plant.start(open="living")
    closed = plant.run(33, each=lambda: plant.sensors.flow_switch)
    plant.end(head)
    return not any(closed[:600]) and all(closed[630:])


def drawdown_l(plant):
    plant.run(30, 50)
    plant.run(3, 0)
    tap = plant.start(draw_lpm=30)
    litres = sum(plant.run(30, each=lambda: plant.tap_flow_lpm - plant.pump_flow_lpm)) * 0.05 / 60
    plant.end(tap)
    return litres


def runs_unbidden(plant):
    plant.run(3, 30)
    plant.outputs.run_relay = False
    plant.run(5)
    return plant.frequency_hz > 0


def shut_taps_k(plant, seconds):
    """The K of a tap of 11 L/min, with the priority valve, this long after that is told to shut."""
    plant.outputs.taps_open = True
    plant.run(11, 50)
    plant.outputs.taps_open = False
    state = after(plant, seconds, 50, draw_lpm=11)
    return state["tap_flow_lpm"] / sqrt(state["pressure_kpa"] / 100)


def behind(valve_k):
    return approx(((11 / sqrt(1.8)) ** -2 + valve_k**-2) ** -0.5, rel=0.002)


def no_test_flow(plant):
    plant.outputs.test_valve = True
    plant.run(5, 50)
    return plant.flow_lpm < 0.1


def counted_share(plant):
    tap = plant.start(draw_lpm=11)
    plant.run(3, 50)
    before = plant.pins.flow_pulses
    litres = plant.litres(10, 50, lambda: plant.flow_lpm)
    plant.end(tap)
    return (plant.pins.flow_pulses - before) / SITE.sensors.pulses_per_l / litres


def still_count_lpm(plant):
    before = plant.pins.flow_pulses
    plant.run(60)
    return (plant.pins.flow_pulses - before) / SITE.sensors.pulses_per_l


def pin(name):
    return lambda plant: plant.run(1, each=lambda: getattr(plant.pins, name))[-1]


SOUND_SHUT_OFF_KPA = 264  # the curve's 253 kPa, at this lightly loaded motor's 1480 rpm
EFFECTS = {
    "power_cut": lambda plant: burn(plant)["frequency_hz"] == 0 and not plant.drive.powered,
    "drive_trip": lambda plant: burn(plant)["frequency_hz"] == 0 and plant.drive.fault == "overcurrent",
    "low_voltage": lambda plant: slip_share(plant) == approx(1 / 0.81, rel=0.03),
    "drive_overvoltage": lambda plant: (
        burn(plant)["frequency_hz"] == 0 and plant.drive.fault == "overvoltage"
    ),
    "drive_locks_out": locks_out,
    "drive_clamped": lambda plant: burn(plant)["frequency_hz"] == 50,
    "run_relay_stuck": runs_unbidden,
    "reversed_rotation": lambda plant: shut_off_kpa(plant) == approx(SOUND_SHUT_OFF_KPA / 2, rel=0.02),
    "pump_worn": lambda plant: shut_off_kpa(plant) == approx(0.8 * SOUND_SHUT_OFF_KPA, rel=0.02),
    "strainer_blocked": lambda plant: 0.8 < flow_share(plant) < 0.95,
    "inlet_pressure": lambda plant: shut_off_kpa(plant) == approx(SOUND_SHUT_OFF_KPA - 30, rel=0.02),
    "suction_valve_shut": lambda plant: flow_share(plant) == 0 and not plant.pins.tank_low,
    "sprinkler_valve_shut": lambda plant: burn(plant)["sprinkler_flow_lpm"] < 0.01 and plant.pins.tamper,
    "tank_empty": lambda plant: burn(plant)["pump_flow_lpm"] == 0 and plant.pins.tank_low,
    "tank_low": lambda plant: (
        pin("tank_low")(plant) and 680 < plant.tank_l < 700 and flow_share(plant) > 0.98
    ),
    "leak": lambda plant: leak_lpm(plant) == approx((0.5, 0.5), abs=0.02),
    "check_valve_leak": lambda plant: leak_lpm(plant) == approx((1, 0), abs=0.04),
    "riser_leak": lambda plant: leak_lpm(plant) == approx((0.05, 0.05), abs=0.002),
    "riser_check_valve_open": taps_drain_the_riser,
    "riser_drained": lambda plant: refills_l(plant) == squeezed_l(sum(plant.network.volumes_l)),
    "riser_temperature": lambda plant: riser_rise_kpa(plant) == approx(0.5 * 3e-4 / 7e-6, abs=0.1),
    "water_hammer": lambda plant: any(plant.run(1, each=lambda: plant.pins.flow_switch)),
    "trapped_air": lambda plant: refills_l(plant) == squeezed_l(10),
    "vessel_waterlogged": lambda plant: drawdown_l(plant) < 0.5,
    "priority_valve_stuck": lambda plant: shut_taps_k(plant, 20) == behind(1e9),
    "priority_valve_slow": lambda plant: shut_taps_k(plant, 9.9) > 0 == shut_taps_k(plant, 10.1),
    "priority_valve_jams": lambda plant: shut_taps_k(plant, 7) == behind(300 * 0.2**2),
    "priority_valve_leak": lambda plant: shut_taps_k(plant, 7) == behind(4 / sqrt(1.8)),
    "test_valve_stuck": no_test_flow,
    "pressure_open": lambda plant: plant.pins.pressure_mv == 142,
    "pressure_short": lambda plant: plant.pins.pressure_mv > 3100,
    "pressure_frozen": lambda plant: reading_error_kpa(plant) < -100,
    "pressure_drift": lambda plant: reading_error_kpa(plant) == approx(-40, abs=2),
    "flow_meter_dead": lambda plant: counted_share(plant) == 0,
    "flow_meter_low": lambda plant: counted_share(plant) == approx(0.5, abs=0.01),
    "flow_meter_high": lambda plant: counted_share(plant) == approx(1.5, abs=0.01),
    "flow_meter_stray": lambda plant: still_count_lpm(plant) == approx(2, abs=0.1),
    "flow_switch_retard": closes_after_30_s,
    "flow_switch_dead": lambda plant: not burn(plant)["flow_switch"],
    "flow_switch_stuck": pin("flow_switch"),
    "riser_switch_dead": lambda plant: not after(plant, 8, 0, open="living")["riser_switch"],
    "riser_switch_stuck": pin("riser_switch"),
    "tamper_switch_dead": lambda plant: not after(plant, 1, 0, fault="sprinkler_valve_shut")["tamper"],
    "tamper_switch_stuck": pin("tamper"),
    "float_dead": lambda plant: not after(plant, 1, 0, fault="tank_low")["tank_low"],
    "float_stuck": pin("tank_low"),
    "fire_button_stuck": pin("fire_button"),
    "stop_button_stuck": pin("stop_button"),
    "smoke": pin("smoke"),
}


def test_every_fault_is_tested():
    """Those that strike the board are in test_run.py."""
    assert {*EFFECTS, *BUS_FAULTS, *BOARD_FAULTS} == set(FAULTS)


@pytest.mark.parametrize("fault", EFFECTS)
def test_a_fault_has_its_effect_while_it_lasts(fault):
    site, shows = SITE, EFFECTS[fault]
    assert not shows(BarePlant(site))
    plant = BarePlant(site)
    event = plant.start(fault=fault, lasts_s=1000)
    assert shows(plant)
    plant.end(event)
    assert not shows(plant)


def replies(plant):
    """What the master hears within 100 ms of each of 30 set-points, and what the drive took."""
    heard = []
    for number in range(30):
        now_s = plant.time_s
        plant.line.write(now_s, request(6, 0x2001, 1000 + number))
        heard.append((plant.line.read(now_s + 0.025), plant.line.read(now_s + 0.1), plant.drive.bus_hz))
        plant.run(1.5)
        plant.line.read(plant.time_s)
    return heard


@pytest.mark.parametrize("fault", BUS_FAULTS)
def test_a_bus_fault_spoils_exchanges_while_it_lasts(fault):
    sound = replies(BarePlant(SITE))
    assert all(early or late for early, late, _ in sound)
    plant = BarePlant(SITE)
    event = plant.start(fault=fault)
    spoilt = sum(a != b for a, b in zip(replies(plant), sound, strict=True))
    assert spoilt == 30 if fault == "bus_cut" else 2 <= spoilt <= 18
    plant.end(event)
    assert replies(plant) == sound


def test_a_trip_with_no_length_yields_to_one_reset():
    plant = BarePlant(SITE)
    plant.start(fault="drive_trip")
    assert plant.drive.fault and burn(plant)["frequency_hz"] == 66


def test_a_power_cut_opens_the_taps_and_shuts_the_test_valve():
    plant = BarePlant(SITE)
    plant.outputs.taps_open, plant.outputs.test_valve = False, True
    plant.run(6, 50)
    assert (plant.valves.priority_opening, plant.valves.test_opening) == (0, 1)
    plant.start(fault="power_cut")
    plant.run(6)
    assert (plant.valves.priority_opening, plant.valves.test_opening) == (1, 0)


def test_overlapping_faults_last_until_the_last_one_ends():
    plant = BarePlant(SITE)
    first, second = plant.start(fault="tank_empty", lasts_s=5), plant.start(fault="tank_empty", lasts_s=9)
    plant.end(first)
    assert plant.tank_l == 0
    plant.end(second)
    assert plant.tank_l == 1000


@pytest.mark.parametrize("first", ["tank_low", "tank_empty"])
def test_a_low_tank_outlasts_another_fault_of_the_tank(first):
    plant = BarePlant(SITE)
    ending = plant.start(fault=first, lasts_s=5)
    plant.start(fault="tank_low")
    plant.end(ending)
    assert 680 < plant.tank_l < 700


def test_a_slow_valve_is_never_quicker_than_a_sound_one():
    plant = BarePlant(SITE)
    plant.start(fault="priority_valve_slow", amount=1)
    assert shut_taps_k(plant, 4.9) > 0
