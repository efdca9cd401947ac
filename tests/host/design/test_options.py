"""What would pass does pass, when a user types it into the site file."""

import re

import pytest

from fireboost.design.check import check_site
from fireboost.design.options import what_would_pass
from fireboost.design.summary import options_note
from fireboost.output import Units
from tests.support.sites import (
    EXAMPLE,
    PLAIN,
    STUDY,
    edited,
    large_house,
    motor,
    site_of,
    tables,
    two_head_study,
)

SMALL_VESSEL = {"vessel.volume": "8 L"}  # so that filling it is not a second failure
LONG_RUN = SMALL_VESSEL | {"motor.rated_power": "0.75 kW", "pipes.4.length": "40 m"}


def options_for(site, units=Units.METRIC, age_years=0.0):
    check = check_site(site, age_years, units)
    assert check.verdict == "fail"
    return what_would_pass(check, units)


def typed_in(data, changes):
    """Reads the words alone, as a user would."""
    for kind, words in changes.items():
        amounts = re.findall(r"-?[\d.]+ (?:\S+\^0\.5|kW|hp|rpm|Hz|A|bar|psi|L|gal|m|ft)\b", words)
        match kind:
            case "motor":
                power, speed, hz, top = amounts
                data["motor"] = motor(power, rated_speed=speed, rated_frequency=hz, max_speed=top)
            case "drive":
                data.setdefault("drive", {}).pop("rated_current", None)
                data["drive"] |= dict(zip(("rated_power", "rated_current"), amounts, strict=False))
            case "pumps":
                data["pump"] |= {"count": 2, "arrangement": re.search("parallel|series", words)[0]}
            case "frequency":
                data["fire"].pop("max_frequency", None)
                data["fire"]["frequency"] = amounts[0]
            case "heads":
                for head in data["sprinklers"]:
                    flow = head.pop("min_flow", "13 gpm")
                    head.pop("head", None)
                    head |= {
                        "k": re.search("K = (.*?),", words)[1],
                        "min_flow": flow,
                        "min_pressure": "7 psi",
                    }
            case "meter":
                data["sensors"]["pulses_per_litre"] = float(re.search(r"[\d.]+", words)[0])
            case "suction":
                data["suction"] |= size_of(words.removesuffix(" for the suction pipe"))
            case "pipes":
                type_pipes(data["pipes"], words.removeprefix("larger pipe: "))
            case _:
                table, key = KEYS[kind]
                data.setdefault(table, {})[key] = amounts[0]
    return site_of(data)


KEYS = {
    "reserve": ("tank", "reserve"),
    "vessel": ("vessel", "volume"),
    "everyday": ("everyday", "pressure"),
    "riser": ("riser", "pressure_switch"),
    "test_valve": ("valves", "test_k"),
    "tank": ("tank", "volume"),
    "level": ("tank", "level"),
    "relief": ("relief", "setting"),
    "ceiling": ("fire", "max_pressure"),
    "sensor": ("sensors", "pressure_range"),
}


def size_of(words):
    bore = words.removeprefix("a bore of ")
    return {"size": words} if bore == words else {"inside_diameter": bore}


def type_pipes(pipes, words):
    before = [dict(pipe) for pipe in pipes]
    for part in words.split("; "):
        size, *places = re.split(",? from | for every pipe that has ", part)
        for old, pipe in zip(before, pipes, strict=True):
            if f"{old['from']} to {old['to']}" in places or old.get("size") in places:
                pipe |= size_of(size)


@pytest.mark.parametrize(
    "path, edits, first, units",
    [
        (PLAIN, LONG_RUN, {"motor"}, Units.US),
        (PLAIN, {"motor.phases": 1}, {"motor"}, Units.METRIC),
        (PLAIN, {"tank.volume": "300 L"}, {"tank"}, Units.US),
        (PLAIN, {"drive.rated_current": "2 A"}, {"drive"}, Units.METRIC),
        (PLAIN, {"fire.max_frequency": "55 Hz"}, {"frequency"}, Units.US),
        (
            PLAIN,
            SMALL_VESSEL | {"fire.max_pressure": "1.1 bar", "everyday.pressure": "1 bar"},
            {"ceiling"},
            Units.METRIC,
        ),
        (PLAIN, {"pipes.0.rating": "4 bar"}, {"relief"}, Units.US),
        (PLAIN, {"sensors.pressure_range": "4 bar"}, {"sensor"}, Units.METRIC),
        (PLAIN, {"tank.level": "-5 m"}, {"level"}, Units.US),
        (PLAIN, {"suction.size": "3/4 in", "suction.length": "25 m"}, {"suction"}, Units.METRIC),
        (PLAIN, {"hydraulics.max_velocity": "2 m/s"}, {"pipes"}, Units.US),
        (EXAMPLE, {"vessel.volume": "80 L"}, {"vessel"}, Units.METRIC),
        (EXAMPLE, {"vessel.volume": "80 L"}, {"vessel"}, Units.US),
        (EXAMPLE, {"riser.pressure_switch": "0.8 bar"}, {"riser"}, Units.METRIC),
        (EXAMPLE, {"riser.pressure_switch": "0.8 bar"}, {"riser"}, Units.US),
        (EXAMPLE, {"everyday.pressure": "1.2 bar"}, {"everyday"}, Units.METRIC),
        (EXAMPLE, {"everyday.pressure": "2.9 bar"}, {"everyday"}, Units.US),
        (EXAMPLE, {"tank.reserve": "400 L"}, {"reserve"}, Units.US),
        (EXAMPLE, {"tank.reserve": "200 L", "tank.volume": "300 L"}, {"reserve", "tank"}, Units.METRIC),
        (EXAMPLE, {"sensors.pulses_per_litre": 2}, {"meter"}, Units.METRIC),
        (EXAMPLE, {"valves.test_k": "15 L/min/bar^0.5"}, {"test_valve"}, Units.US),
        (STUDY, {"motor": motor("300 W")}, {"motor", "drive"}, Units.METRIC),
    ],
)
def test_every_option_passes_as_it_is_worded(path, edits, first, units):
    options = options_for(edited(path, edits), units)
    assert set(options[0].changes) == first
    for option in options:
        again = check_site(typed_in(tables(path, edits), option.changes))
        assert again.ids("fail") == [], option.changes
        assert (again.verdict, again.point.fire_hz) == (option.check.verdict, option.check.point.fire_hz)


def test_a_long_run_can_be_mended_in_four_ways():
    words = [words for option in options_for(edited(PLAIN, LONG_RUN)) for words in option.changes.values()]
    for expected in ("1.1 kW", "1 in from landing to bedroom", "in parallel", "in series"):
        assert any(expected in some for some in words), words


def test_a_vessel_that_fills_too_slowly_can_also_be_mended_by_speed():
    options = options_for(edited(EXAMPLE, {"vessel.volume": "32 L", "pump.max_speed": "2600 rpm"}))
    assert [set(option.changes) for option in options] == [{"vessel"}, {"frequency"}]
    assert all("refill" in option.check.ids("pass") for option in options)


def test_the_stock_motor_gives_way_to_the_smallest_that_works():
    changes = options_for(edited(STUDY, {"motor": motor("300 W")}))[0].changes
    assert "1.1 kW" in changes["motor"] and "1.5 kW" in changes["drive"]
    assert "motor" in check_site(edited(STUDY, {"motor": motor("0.75 kW")})).ids("fail")


def test_another_k_factor_mends_a_head_that_is_too_small():
    edits = {"sprinklers.0.k": "1.45 gpm/psi^0.5", "motor": motor("1.1 kW")}
    assert {"heads"} in [set(option.changes) for option in options_for(edited(STUDY, edits))]


def test_two_heads_take_a_second_pump_and_not_an_unasked_overspeed():
    options = options_for(site_of(two_head_study()))
    assert "parallel" in options[0].changes["pumps"]
    assert all(option.check.point.max_hz <= 100 for option in options)


def test_options_hold_at_the_age_that_was_asked():
    edits = {f"pipes.{number}.material": "black-steel" for number in range(6)} | {"fire.frequency": "68 Hz"}
    options = options_for(edited(PLAIN, edits), age_years=50)
    assert options and all(check_site(option.site, 50).verdict == "pass" for option in options)


def test_options_for_a_large_site_hold_for_every_area():
    data = large_house(6, 10)
    data["motor"]["rated_power"] = "0.55 kW"
    options = options_for(site_of(data))
    assert options and all(check_site(option.site).verdict == "pass" for option in options)


@pytest.mark.parametrize(
    "edits, words",
    [
        ({"nodes.bedroom.elevation": "200 m"}, "another pump"),
        ({"sprinklers.2.spacing": "1 m"}, "coverage"),
        ({"valves.travel": "30 s"}, "No changes were tried for time to flow"),
        ({"nodes.landing.elevation": "23 m", "everyday.pressure": "2.4 bar"}, "high point"),
    ],
)
def test_what_nothing_mends_is_said(edits, words):
    check = check_site(edited(PLAIN, edits))
    assert what_would_pass(check) == [] and words in options_note(check, [])


def test_a_head_that_would_go_unnoticed_gets_a_higher_everyday_pressure():
    (option,) = what_would_pass(check_site(edited(PLAIN, {"everyday.pressure": "0.5 bar"})))
    assert (list(option.changes), option.check.verdict) == (["everyday"], "pass")
