"""The time to fill the vessel."""

import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import brentq

from fireboost.design.check import check_site
from fireboost.design.filling import BOOT_S, NOTICE_S, times_to_flow
from fireboost.design.point import design_point
from tests.support.sites import EXAMPLE, PLAIN, edited


@pytest.mark.parametrize("litres, precharge_kpa", [(24, 100), (60, 120)])
def test_the_time_from_empty_agrees_with_an_integral_over_the_full_network(litres, precharge_kpa):
    edits = {
        "vessel.volume": f"{litres} L",
        "vessel.precharge": f"{precharge_kpa} kPa",
        "drive.ramp": "0.2 s",
    }
    point = design_point(edited(EXAMPLE, edits))
    pumps, empty_kpa = point.pumps, precharge_kpa + 101.325

    def seconds_per_kpa(kpa):
        pump_lpm = brentq(lambda lpm: pumps.pressure_kpa(lpm, point.fire_hz) - kpa, 1, 99)
        head_lpm = pumps.crossing(point.network, ["bedroom"], point.fire_hz, kpa).supply_lpm
        litres_per_kpa = litres * (empty_kpa / (kpa + 101.325)) ** (1 / 1.4) / (1.4 * (kpa + 101.325))
        return 60 * litres_per_kpa / (pump_lpm - head_lpm)

    filling_s = quad(seconds_per_kpa, precharge_kpa, point.highest_kpa, epsrel=1e-3)[0]
    assert times_to_flow(point).from_empty_s == approx(BOOT_S + NOTICE_S + filling_s, rel=0.03)


def test_a_vessel_that_covers_the_start_still_fails_if_a_power_cut_would_leave_it_slow():
    check = check_site(edited(PLAIN, {"vessel.volume": "80 L"}))
    assert times_to_flow(check.point).from_rest_s == 0
    assert check.ids("fail") == ["refill"]


def test_a_large_vessel_below_the_fires_pressure_fails_from_rest():
    check = check_site(edited(PLAIN, {"vessel.volume": "150 L", "everyday.pressure": "1.25 bar"}))
    assert check.ids("fail") == ["response", "refill"]


def test_the_bundled_house_has_its_flow_in_twelve_seconds_even_from_empty():
    times = times_to_flow(design_point(edited(EXAMPLE)))
    assert times.from_rest_s < times.from_empty_s <= 12
