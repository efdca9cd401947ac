"""The motor through time, against the figures recomputed for the study's pump."""

from math import pi

import pytest
from pytest import approx

from fireboost_sim.plant.motor import Motor
from tests.support.bare_plant import BarePlant, lossless_house, motor, vessel

LARGE_DRIVE = '[drive]\nrated_current = "20 A"\n'


def burning(power, tables="", rpm=1430):
    plant = BarePlant(lossless_house(motor(power, rpm) + tables))
    plant.start(open="bedroom")
    return plant


def load(plant, rated_w):
    return 300 * (plant.speed_rpm / 1450) ** 3 / rated_w


def test_the_retrofit_motor_reaches_2053_rpm_at_77_percent():
    plant = burning("1.1 kW")
    plant.run(60, 71)
    assert plant.speed_rpm == approx(2053, abs=3)
    assert load(plant, 1100) == approx(0.77, abs=0.01)
    assert plant.sprinkler_flow_lpm == approx(52.9, abs=0.15)
    assert 0.6 < plant.current_a / plant.motor.rated_a < 1


def test_a_750_w_motor_reaches_2002_rpm_overloaded():
    """The figure comes with no nameplate speed; 1420 rpm is usual for this size."""
    plant = burning("0.75 kW", LARGE_DRIVE, rpm=1420)
    plant.run(30, 71)
    assert plant.speed_rpm == approx(2002, abs=5)
    assert load(plant, 750) == approx(1.05, abs=0.01)
    assert plant.current_a == approx(plant.motor.rated_a, rel=0.1)


def test_the_stock_motor_carries_the_pump_at_50_hz_and_stalls_at_71():
    stock = Motor(burning("300 W").parts)
    for _ in range(200):
        stock.step(0.05, 50, 37, True)
    assert stock.speed * 1450 == approx(1430, abs=5)
    assert stock.current_a == approx(stock.rated_a, rel=0.05)
    for _ in range(400):
        stock.step(0.05, 71, 40, True)
    assert stock.speed * 1450 < 1700  # of the field's 2130
    assert stock.current_a > 2 * stock.rated_a


def test_the_stock_motor_never_gives_the_design_flow_and_overloads_its_drive():
    plant = burning("300 W", LARGE_DRIVE)
    flows = plant.run(90, 71, each=lambda: plant.pump_flow_lpm)
    assert max(flows) < 49
    assert plant.drive.fault == "overload"


def test_shaft_power_goes_as_the_cube_of_speed():
    plant = BarePlant(lossless_house())
    plant.start(open="bedroom")
    plant.run(10, 50)
    rated_w = plant.power_w
    plant.run(10, 71)
    assert plant.power_w / rated_w == approx(2.86, abs=0.01)


def test_the_mains_pay_for_the_shaft_and_likely_losses():
    plant = burning("1.1 kW")
    plant.run(20, 71)
    before_wh = plant.energy_wh
    plant.run(36)
    assert (plant.energy_wh - before_wh) * 100 == approx(plant.power_w, rel=0.001)
    assert 0.7 < load(plant, 1) / plant.power_w < 0.87


def test_a_heavy_rotor_coasts_as_its_inertia_says():
    """Against a torque of k w^2 alone, the speed halves in J w / T. Friction makes it a little sooner."""
    plant = burning("1.1 kW", 'inertia = "0.05 kg m2"\n')
    plant.run(20, 71)
    start_rpm = plant.speed_rpm
    rad_s = start_rpm * pi / 30
    halves_s = 0.05 * rad_s / (load(plant, 1) / rad_s)
    plant.drive.trip()
    speeds = plant.run(60, each=lambda: plant.speed_rpm)
    assert 0.85 * halves_s < 0.05 * sum(rpm > start_rpm / 2 for rpm in speeds) < halves_s
    assert (speeds[-1], plant.current_a) == (0, 0)


def test_a_shut_in_pump_heats_up_and_a_flow_cools_it():
    plant = BarePlant(lossless_house(vessel(0.1)))  # a larger one draws a cooling trickle as its air cools
    plant.run(300, 71)
    assert 60 < plant.motor.pump_temperature_c < 30 + 859 * 300 / 6000
    plant.start(open="bedroom")
    plant.run(30)
    assert plant.motor.pump_temperature_c == approx(30 + 859 / (4186 * 53 / 60), abs=0.05)


def test_a_dry_pump_draws_less_current():
    plant = burning("1.1 kW")
    plant.run(10, 71)
    wet_a = plant.current_a
    plant.start(fault="tank_empty")
    plant.run(5)
    assert plant.current_a < 0.7 * wet_a


@pytest.mark.parametrize(("hz", "share"), [(40, 1.0), (50, 0.81), (71, 0.81)])
def test_mains_that_are_a_tenth_low_leave_81_percent_of_the_torque(hz, share):
    """A flywheel gathers speed as the torque says. At 40 Hz the drive has volts in hand."""
    parts, gained = burning("1.1 kW", 'inertia = "4 kg m2"\n').parts, []
    for volts in (1.0, 0.9):
        heavy = Motor(parts)
        heavy.volts = volts
        heavy.step(0.05, hz, 0, True)
        gained.append(heavy.speed)
    assert gained[1] / gained[0] == approx(share, abs=0.001)


def test_an_unnamed_motor_takes_its_power_from_low_mains_with_more_current():
    plant = BarePlant(lossless_house())
    plant.start(open="bedroom")
    plant.run(10, 71)
    full_a = plant.current_a
    plant.start(fault="low_voltage")
    plant.run(1)
    assert plant.current_a == approx(full_a / 0.9)
