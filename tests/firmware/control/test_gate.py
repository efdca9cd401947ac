"""The limits are stated again here, and probed from both sides."""

import itertools
import math

import pytest

from fireboost_fw.control import gate
from fireboost_fw.control.hydraulics import Pump
from fireboost_fw.control.sensors import Readings
from fireboost_fw.settings import Settings

SITE = {"format": 1, "rated_hz": 50, "fire_hz": 71, "max_hz": 75, "ceiling_kpa": 400, "head_lpm": 20}


def admit(frequency_hz, overspeed=True, head_open=False, site=None, **state):
    settings = Settings(SITE | (site or {}))
    readings = Readings(settings)
    vars(readings).update({"pressure_ok": True, "pressure_kpa": 200.0} | state)
    return gate.admit(frequency_hz, overspeed, head_open, readings, Pump(settings, None), settings)


def hz_for(pressure_kpa, flow_lpm=0):
    """The default pump gives 250 kPa at shut-off and 50 Hz, less 0.1 kPa for each (L/min) squared."""
    return pytest.approx(50 * math.sqrt((pressure_kpa + 0.1 * flow_lpm**2) / 250))


@pytest.mark.parametrize(
    ("overspeed", "max_hz", "top_hz"), [(True, 75, 75), (False, 75, 50), (True, 45, 45), (False, 45, 45)]
)
def test_the_top_speed(overspeed, max_hz, top_hz):
    site = {"max_hz": max_hz, "fire_hz": 40}
    assert admit(top_hz - 0.1, overspeed, site=site) == top_hz - 0.1
    assert admit(top_hz + 0.1, overspeed, site=site) == top_hz


def test_the_pump_is_never_told_to_run_backwards():
    assert admit(0.1) == 0.1
    assert admit(-0.1) == 0


@pytest.mark.parametrize("head_open", [False, True])
def test_above_the_ceiling_it_backs_off_to_nine_tenths_by_the_curve(head_open):
    assert admit(71, head_open=head_open, pressure_kpa=400.0) == 71
    assert admit(71, head_open=head_open, pressure_kpa=400.1) == hz_for(360)


def test_a_reading_that_is_too_high_cannot_take_a_metered_flow_below_that():
    assert admit(71, pressure_kpa=480.0, flow_lpm=30.0) == hz_for(360, 30)
    assert admit(71, pressure_kpa=480.0, flow_lpm=50.0) == 71


def test_a_rise_meets_the_ceiling_300_ms_early_and_a_fall_does_not_hide_it():
    assert admit(71, pressure_kpa=370.0, rise_kpa_per_s=99.9) == 71
    assert admit(71, pressure_kpa=370.0, rise_kpa_per_s=100.1) == hz_for(360)
    assert admit(71, pressure_kpa=400.1, rise_kpa_per_s=-100.0) == hz_for(360)


@pytest.mark.parametrize("stale_kpa", [0.0, 900.0])
@pytest.mark.parametrize(
    ("head_open", "metered_lpm", "taken_lpm"),
    [(False, 0, 0), (False, 10, 10), (True, 10, 20), (True, 30, 30)],
)
def test_without_the_sensor_the_curve_keeps_the_ceiling(stale_kpa, head_open, metered_lpm, taken_lpm):
    state = {"head_open": head_open, "pressure_ok": False, "pressure_kpa": stale_kpa, "flow_lpm": metered_lpm}
    assert admit(75, **state) == hz_for(400, taken_lpm)
    assert admit(63, **state) == 63


def test_a_sum_gone_wrong_still_pumps_and_within_the_limits():
    assert admit(math.nan) == 71
    assert admit(math.nan, overspeed=False) == 50
    assert admit(math.nan, pressure_kpa=401.0) == hz_for(360)


@pytest.mark.parametrize("overspeed", [False, True])
def test_no_request_gets_past_the_limits_and_no_reading_stops_the_pump(overspeed):
    top_hz = 75 if overspeed else 50
    for head_open, pressure_ok, pressure_kpa, flow_lpm in itertools.product(
        (False, True), (False, True), (-100.0, 399.0, 2000.0, math.nan), (0.0, 500.0, math.nan)
    ):
        state = {"pressure_ok": pressure_ok, "pressure_kpa": pressure_kpa, "flow_lpm": flow_lpm}
        assert admit(-math.inf, overspeed, head_open, **state) == 0
        for frequency_hz in (1000.0, math.inf, math.nan):
            assert 50 <= admit(frequency_hz, overspeed, head_open, **state) <= top_hz
