"""`check` and `simulate` share no model of a fire's start, and must agree on it."""

import pytest

from tests.support.sites import PLAIN, tables, write_site

FIRE = 'format = 1\nduration = "40 s"\nevents = [{ at = "1 s", open = "bedroom" }, %s]'
BATH = '{ at = "0 s", draw = "30 L/min" }'
# `check` counts only the losses that a site states, while the plant gives it typical ones.
STATED = {
    "pump.check_valve_loss": "9 kPa",
    "sensors.meter_loss": "1 bar",
    "sensors.meter_loss_at": "189 L/min",
    "riser.flow_switch_trip": "15 L/min",
}


@pytest.fixture
def both(fireboost, tmp_path):
    def run(edits, tap=""):
        site, scenario = write_site(tmp_path, tables(PLAIN, edits)), tmp_path / "fire.toml"
        scenario.write_text(FIRE % tap)
        return fireboost("check", site, "--json").json, fireboost("simulate", site, scenario, "--json").json

    return run


@pytest.mark.parametrize(
    "edits, tap",
    [
        ({"everyday.pressure": "0.5 bar"}, ""),
        ({"everyday.pressure": "0.72 bar"}, ""),
        ({"vessel.volume": "30 L", "everyday.pressure": "1.2 bar"}, ""),
        ({"drive.ramp": "15 s"}, ""),
        ({"motor.inertia": "4 kg m2"}, ""),
        ({"valves.travel": "60 s"}, BATH),
    ],
)
def test_a_start_that_is_late_in_the_simulator_fails_the_check(both, edits, tap):
    checked, run = both(edits, tap)
    assert checked["verdict"] == "fail"
    assert run["time_to_flow_s"] is None or run["time_to_flow_s"] > 15


@pytest.mark.parametrize(
    "edits",
    [
        {"everyday.pressure": "0.72 bar"},
        {"drive.ramp": "4.5 s"},
        {"drive.ramp": "10 s"},
        {"nodes.pump.elevation": "-5 m"},
        {"vessel.volume": "30 L", "everyday.pressure": "1.2 bar"},
    ],
)
def test_the_time_to_flow_is_estimated_long_but_not_twice_as_long(both, edits):
    checked, run = both(STATED | edits)
    margin = next(found["margin"] for found in checked["findings"] if found["id"] == "response")
    assert checked["verdict"] == "fail" or (run["time_to_flow_s"] <= 15 and not run["violations"])
    assert run["time_to_flow_s"] <= 15 / (1 + margin) <= 2 * run["time_to_flow_s"]


def test_a_vessel_that_is_surely_too_slow_to_fill_fails_the_check(both):
    checked, run = both(STATED | {"vessel.volume": "50 L", "everyday.pressure": "1.2 bar"})
    response = next(found for found in checked["findings"] if found["id"] == "response")
    assert checked["verdict"] == response["status"] == "fail"
    assert 15 < run["time_to_flow_s"] <= 15 / (1 + response["margin"]) <= 2 * run["time_to_flow_s"]
