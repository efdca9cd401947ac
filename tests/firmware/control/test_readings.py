import pytest
from hypothesis import given
from hypothesis import strategies as st

from fireboost_fw.control.hydraulics import Pump, vessel_water_l
from fireboost_fw.control.sensors import Readings
from fireboost_fw.control.timer import lasted
from fireboost_fw.settings import Settings
from fireboost_fw.signals import Inputs

SETTINGS = Settings({"format": 1, "pump_b": -0.7})


def feed(readings, seconds, **values):
    inputs = Inputs()
    vars(inputs).update(values)
    for _ in range(round(seconds * 20)):
        readings.step(50, inputs)
    return readings


@pytest.mark.parametrize(("millivolts", "kpa"), [(400, 0), (1200, 500), (2000, 1000)])
def test_4_to_20_ma_across_100_ohm(millivolts, kpa):
    readings = feed(Readings(Settings({"format": 1, "ceiling_kpa": 900})), 1, pressure_mv=millivolts)
    assert readings.pressure_ok
    assert readings.pressure_kpa == pytest.approx(kpa)


@pytest.mark.parametrize("millivolts", [0, 142, 300, 2200, 3100])
def test_a_broken_or_shorted_wire_is_no_pressure_at_all(millivolts):
    readings = feed(feed(Readings(SETTINGS), 1, pressure_mv=700), 0.05, pressure_mv=millivolts)
    assert not readings.pressure_ok
    assert not feed(readings, 0.9, pressure_mv=700).pressure_ok
    assert feed(readings, 0.2, pressure_mv=700).pressure_ok


@pytest.mark.parametrize(("kpa", "believed"), [(610, True), (630, False)])
def test_a_pressure_that_the_relief_valve_would_not_allow_is_not_believed(kpa, believed):
    assert feed(Readings(SETTINGS), 1, pressure_mv=round(400 + 1.6 * kpa)).pressure_ok is believed


def test_a_pressure_expires():
    readings = feed(Readings(SETTINGS), 1, pressure_mv=700)
    assert feed(readings, 0.45, pressure_mv=None).pressure_ok
    assert not feed(readings, 0.05, pressure_mv=None).pressure_ok


@pytest.mark.parametrize("flow_lpm", [4, 12, 52, 400])
def test_flow_is_right_across_the_counters_wrap_and_far_above_fire_flow(flow_lpm):
    readings, inputs = Readings(SETTINGS), Inputs()
    for number in range(100):
        inputs.flow_pulses = (65500 + number * flow_lpm // 4) & 0xFFFF
        readings.step(50, inputs)
    assert readings.flow_lpm == pytest.approx(flow_lpm, rel=0.001)


def test_a_count_from_before_the_boot_is_no_flow():
    assert feed(Readings(SETTINGS), 0.05, flow_pulses=30000).flow_lpm == 0


def test_a_stalled_pass_does_not_make_a_touch_a_long_press():
    readings, inputs = Readings(SETTINGS), Inputs()
    inputs.fire_button = True
    readings.step(2000, inputs)
    assert readings.fire_button.held_ms < 50


def test_a_timer_held_for_months_stays_a_small_integer():
    so_far_ms = 0
    for _ in range(200 * 24):
        so_far_ms = lasted(so_far_ms, True, 3_600_000)
    assert 6 * 86_400_000 < so_far_ms < 2**30


@given(st.floats(20, 90), st.floats(0.5, 15))
def test_the_curve_and_its_two_inverses_agree(frequency_hz, flow_lpm):
    pump = Pump(SETTINGS, None)
    pressure_kpa = pump.pressure_kpa(frequency_hz, flow_lpm)
    assert pump.frequency_hz(pressure_kpa, flow_lpm) == pytest.approx(frequency_hz)
    assert pump.flow_lpm(frequency_hz, pressure_kpa) == pytest.approx(flow_lpm, rel=1e-4)


def test_the_vessel_is_half_full_at_twice_its_absolute_precharge():
    assert vessel_water_l(SETTINGS, 2 * 221.3 - 101.3) == pytest.approx(9)
    assert vessel_water_l(SETTINGS, 100) == 0
