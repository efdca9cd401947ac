import shutil

import pytest
from pytest import approx

from fireboost.reports.page import render
from tests.support.sites import CASES, EXAMPLE, PLAIN, STUDY, tables, write_site


def test_init_writes_a_house_that_passes(fireboost, tmp_path):
    folder = tmp_path / "my house" / "plans"
    outcome = fireboost("init", folder)
    assert outcome.status == 0 and f"fireboost check '{folder / 'site.toml'}'" in outcome.out
    assert sorted(path.name for path in folder.iterdir()) == ["pump.csv", "scenario.toml", "site.toml"]
    assert fireboost("check", folder / "site.toml").status == 0
    assert fireboost("curve", folder / "pump.csv", "--json").json["max_flow_lpm"] == 40


def test_init_overwrites_nothing(fireboost, tmp_path):
    (tmp_path / "scenario.toml").write_text("mine")
    outcome = fireboost("init", tmp_path, "--json")
    assert outcome.status == 2 and "scenario.toml" in outcome.json["error"]
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    assert fireboost("init", tmp_path / "scenario.toml").status == 2


def test_curve_prints_the_points_beside_the_fit(fireboost):
    text = " ".join(fireboost("curve", CASES / "wp-305m2-50hz-readings.csv", "--units", "us").out.split())
    assert "17, averaged from 176 readings, at 1450 rpm" in text and "0.0 36.0 36.8" in text


def test_curve_takes_units_that_the_file_lacks(fireboost, tmp_path):
    path = tmp_path / "pump.csv"
    path.write_text("Q,H\n0,30\n1,25\n2,10\n")
    refused = fireboost("curve", path)
    assert refused.status == 2 and "--flow-unit" in refused.err
    result = fireboost("curve", path, "--flow-unit", "m3/h", "--pressure-unit", "psi", "--json").json
    assert (result["max_flow_lpm"], result["shutoff_kpa"]) == approx((33.33, 206.84), abs=0.01)


@pytest.mark.parametrize("command", ["calc", "check"])
@pytest.mark.parametrize("age", ["-1", "51", "nan", "old"])
def test_an_age_outside_the_tables_is_refused(fireboost, command, age):
    outcome = fireboost(command, STUDY, "--age", age)
    assert outcome.status == 2 and "--age" in outcome.err


@pytest.mark.parametrize(
    "command, case, words", [("check", "high-rise", "Add a [pump]"), ("calc", "bang-phli", "fireboost size")]
)
def test_a_site_without_what_the_command_needs(fireboost, command, case, words):
    outcome = fireboost(command, CASES / f"{case}.toml")
    assert outcome.status == 2 and f"{case}.toml" in outcome.err and words in outcome.err


def test_calc_feeds_fixed_demands_alone_but_refuses_a_site_that_draws_nothing(fireboost, tmp_path):
    data = tables(STUDY, {"sprinklers": None, "pump": None})
    assert "nothing draws water" in fireboost("calc", write_site(tmp_path, data)).err
    data["nodes"]["bedroom"]["demand"] = "13 gpm"
    path = write_site(tmp_path, data)
    assert fireboost("calc", path, "--json").json["supply_pressure_kpa"] == approx(8.93 * 6.895, rel=0.001)
    assert fireboost("calc", path, "--report", tmp_path / "report.html").status == 0


def test_a_failing_check_ends_with_what_would_pass_and_the_verdict(fireboost, tmp_path):
    path = write_site(tmp_path, tables(PLAIN, {"tank.volume": "300 L", "name": "[bold]Mine[/bold] :smile:"}))
    outcome = fireboost("check", path)
    assert outcome.status == 1 and outcome.out.startswith("[bold]Mine[/bold] :smile:")
    ending = " ".join(outcome.out.split()).split("What would pass")[1]
    assert "A tank of 550 L" in ending and ending.endswith("falls short at 66 Hz on: stored water.")
    assert fireboost("check", path, "--json").json["would_pass"] == [
        {"changes": ["a tank of 550 L"], "fire_frequency_hz": 66, "verdict": "pass"}
    ]


@pytest.mark.parametrize("command", ["calc", "check"])
@pytest.mark.parametrize("target", ["site.toml", "pump.csv", "missing/report.html", "."])
def test_a_report_never_takes_the_place_of_an_input(fireboost, tmp_path, command, target):
    for name in ("site.toml", "pump.csv"):
        shutil.copy(EXAMPLE.with_name(name), tmp_path)
    assert fireboost(command, tmp_path / "site.toml", "--report", tmp_path / target).status == 2
    assert all(path.read_bytes() == EXAMPLE.with_name(path.name).read_bytes() for path in tmp_path.iterdir())


@pytest.mark.parametrize(
    "command, option",
    [("calc", "--report"), ("check", "--report"), ("simulate", "--report"), ("simulate", "--trace")],
)
def test_an_output_replaces_an_earlier_one_but_no_other_file(fireboost, tmp_path, command, option):
    scenario, target = tmp_path / "idle.toml", tmp_path / "other-pump.csv"
    scenario.write_text('format = 1\nduration = "1 s"')
    arguments = [command, EXAMPLE, *[scenario] * (command == "simulate"), option, target]
    for mine in ("my only copy", "<!doctype html>\n<p>My own page", "My notes\ntime_s,mode,"):
        target.write_text(mine)
        assert fireboost(*arguments).status == 2 and target.read_text() == mine
    target.unlink()
    assert [fireboost(*arguments).status for _ in range(2)] == [0, 0]


def test_a_report_never_replaces_a_page_of_real_readings(fireboost, tmp_path):
    record = tmp_path / "report.html"
    page = render("base.html", title="", subtitle="").replace("These results are calculated", "Readings")
    record.write_text(page)
    assert fireboost("calc", EXAMPLE, "--report", record).status == 2
    assert fireboost("demo", "--out", tmp_path).status == 2 and record.read_text() == page


def test_calc_warns_of_a_siphon(fireboost, tmp_path):
    site = write_site(tmp_path, tables(EXAMPLE, {"nodes.landing.elevation": "14 m"}))
    assert "siphon over landing" in fireboost("calc", site).out
    assert "siphon" not in fireboost("calc", EXAMPLE).out


@pytest.mark.parametrize("command", ["calc", "check", "size"])
def test_an_epanet_file_is_sent_to_convert(fireboost, command):
    assert "fireboost convert" in fireboost(command, "town.inp", "--json").json["error"]
