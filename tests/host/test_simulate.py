"""`simulate`, `demo` and their report, as a user meets them."""

import re
import runpy
import shutil
from dataclasses import replace
from html import unescape
from pathlib import Path

import pytest
from pytest import approx

from fireboost import examples
from fireboost.output import Units
from fireboost.reports.run_summary import clock, verdict_of
from fireboost.reports.simulation import write_report
from fireboost.settings import derive_settings
from fireboost_sim.observer import Span
from fireboost_sim.plant import Event
from fireboost_sim.run import simulate
from fireboost_sim.scenario import Scenario
from tests.support.bare_plant import STUDY_HOUSE, example_house, study_house

FIRE = 'format = 1\nduration = "60 s"\nevents = [{ at = "2 s", open = "bedroom" }]\n'


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The study house, with no more losses than the study counts, and a fire, in the working directory."""
    shutil.copy(STUDY_HOUSE, tmp_path / "site.toml")
    shutil.copy(STUDY_HOUSE.with_name("wp-305m2-50hz.csv"), tmp_path)
    lossless = '[sensors]\nmeter_loss = "0 kPa"\nmeter_loss_at = "50 lpm"\n[pump]\ncheck_valve_loss = "0 kPa"'
    edit(tmp_path / "site.toml", "[pump]", lossless)
    (tmp_path / "fire.toml").write_text(FIRE)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def words(html):
    return " ".join(unescape(re.sub(r"<style.*?</style>|<[^>]*>", " ", html, flags=re.DOTALL)).split())


def test_a_run_gives_its_figures_its_trace_and_a_report_that_stands_alone(fireboost, folder):
    ran = fireboost("simulate", "site.toml", "fire.toml", "--json", "--trace", "t.csv", "--report", "r.html")
    assert (ran.status, ran.json["violations"], ran.err) == (0, [], "")
    assert (ran.json["verdict"], ran.json["outcome"], ran.json["final"]["alarm"]) == (
        "pass",
        "delivered",
        True,
    )
    assert ran.json["final"]["sprinkler_flow_lpm"] == approx(53.1, abs=0.15)
    assert len((folder / "t.csv").read_text().splitlines()) == 602
    html = (folder / "r.html").read_text(encoding="utf-8")
    assert not re.search(r'<script|<link|(src|href)="(?!#|data:)', html)
    for said in (
        "The sprinkler got enough water",
        "names no motor",
        "Pump at 50 Hz: 37.2 L/min",
        "Pump at 71 Hz: 53.1 L/min",
        "Pressure (bar)",
        "Flow (L/min)",
        "Frequency (Hz)",
        "Current (A)",
        "2 s sprinkler bedroom opens",
    ):
        assert said in words(html)


def test_a_pump_that_falls_short_exits_with_1_and_says_so_in_us_units(fireboost, folder):
    edit(folder / "site.toml", '"71 Hz"', '"50 Hz"')
    ran = fireboost("simulate", "site.toml", "fire.toml", "--units", "US", "--report", "r.html")
    assert ran.status == 1
    for text in (" ".join(ran.out.split()), words((folder / "r.html").read_text(encoding="utf-8"))):
        assert "did not get enough water" in text and "9.8 gpm on the fire (12.9 gpm needed)" in text
        assert "L/min" not in text


def test_the_seed_comes_from_the_option_or_else_the_scenario(fireboost, folder):
    (folder / "tap.toml").write_text(
        'format = 1\nduration = "9 s"\nseed = 4\nevents = [{at="0 s", draw="9 lpm"}]'
    )
    traces = []
    for options in ((), ("--seed", 4), ("--seed", 0)):
        fireboost("simulate", "site.toml", "tap.toml", "--trace", "t.csv", *options)
        traces.append((folder / "t.csv").read_bytes())
    assert traces[0] == traces[1] != traces[2]


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (
            ("typo.toml", "--trace", "old.csv"),
            "typo.toml: events #1, open: the site has no sprinkler at 'attic'.",
        ),
        (("nowhere.toml",), "nowhere.toml: No such file or directory. Check the path."),
        (("site.toml",), "site.toml: name: unknown key."),
        (("fire.toml", "--trace", "wp-305m2-50hz.csv"), "one of the input files"),
        (("fire.toml", "--report", "fire.toml"), "one of the input files"),
        (("fire.toml", "--trace", "old.csv", "--report", "./old.csv"), "the same file"),
        (("fire.toml", "--trace", "old.csv", "--report", "no/r.html"), "its folder does not exist"),
        (("fire.toml", "--trace", "typo.toml"), "holds something else"),
        (("fire.toml", "--report", "old.csv"), "holds something else"),
    ],
)
def test_bad_input_exits_with_2_and_loses_nothing(fireboost, folder, arguments, says):
    (folder / "typo.toml").write_text(FIRE.replace("bedroom", "attic"))
    (folder / "old.csv").write_text("time_s,mode,pressure_kpa\n")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    ran = fireboost("simulate", "site.toml", *arguments, "--json")
    assert ran.status == 2 and says in ran.err and says in ran.json["error"]
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_users_names_stay_text(fireboost, folder):
    name = "<i>[bold]$x$ บ้าน"
    edit(folder / "site.toml", "Study house", name)
    edit(folder / "site.toml", '"bedroom"', f'"{name}"')
    edit(folder / "site.toml", "bedroom =", f'"{name}" =')
    edit(folder / "fire.toml", "bedroom", name)
    edit(folder / "site.toml", '"71 Hz"', '"50 Hz"')
    ran = fireboost("simulate", "site.toml", "fire.toml", "--report", "r.html")
    html = (folder / "r.html").read_text(encoding="utf-8")
    assert name in ran.out and "<i>" not in html and f"sprinkler {name} opens" in words(html)


@pytest.mark.parametrize(
    ("events", "tone", "says"),
    [
        ((Event(1, draw_lpm=11),), "pass", "No sprinkler opened"),
        ((Event(1, open="bedroom"),), "pass", "got enough water"),
        ((Event(1, open="bedroom"), Event(9, fault="power_cut")), "warn", "the mains are off"),
        ((Event(1, open="bedroom"), Event(1, open="living")), "warn", "more sprinklers are open"),
        ((Event(1, open="bedroom"), Event(24.5, open="study")), "warn", "lacked water"),
        ((Event(1, fault="riser_switch_stuck"),), "warn", "false alarm"),
        ((Event(1, fault="pressure_open"),), "pass", "not ready for a fire"),
    ],
)
def test_a_fire_short_of_water_never_reads_as_a_pass(events, tone, says):
    site = example_house()
    verdict = verdict_of(simulate(site, derive_settings(site), Scenario(25, events)), site, Units.METRIC)
    assert verdict.tone == tone and says in " ".join([verdict.headline, *verdict.details])


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0, "0 s"), (54.76, "54.8 s"), (600, "10 min"), (3605, "1 h 0 min 5 s"), (2 * 86400 + 3600, "2 d 1 h")],
)
def test_times_read_as_people_say_them(seconds, text):
    assert clock(seconds) == text


def test_a_crowded_month_makes_a_small_report_in_which_the_fire_still_shows(tmp_path):
    site = study_house()
    fire = simulate(site, derive_settings(site), Scenario(30, (Event(5, open="bedroom"),)))
    days_s = [100_000 * time_s for time_s in fire.history["time_s"]]
    taps = [Span("tap", 150.0 * n, 150.0 * n + 20) for n in range(19_000)]
    others = [Span(f"fault {n}", n, n) for n in range(40)]
    month = replace(
        fire,
        history=fire.history | {"time_s": days_s},
        final=fire.final | {"time_s": days_s[-1]},
        spans=others + taps + fire.spans,
        marks=[(tap.begin_s, "tap opens") for tap in taps] + fire.marks,
    )
    write_report(tmp_path / "r.html", site, month, Units.METRIC)
    html = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert len(html) < 400_000
    overview = words(html[html.index("<svg") : html.index("</svg>")])
    assert all(label in overview for label in ("sprinkler bedroom", "other events", "Time (days)"))
    assert "Close-up: 0 s to 30 s" in html and "and 18,995 more" in html and "sprinkler bedroom opens" in html


def test_the_demo_sets_the_run_beside_the_same_pump_at_50_hz(fireboost, folder):
    ran = fireboost("demo", "--json")
    boosted, unboosted = ran.json["final"], ran.json["unboosted"]["final"]
    assert (ran.status, ran.json["verdict"], ran.json["violations"]) == (0, "pass", [])
    assert (boosted["frequency_hz"], unboosted["frequency_hz"]) == (ran.json["fire_frequency_hz"], 50)
    assert boosted["sprinkler_flow_lpm"] > boosted["needed_flow_lpm"] > unboosted["sprinkler_flow_lpm"] > 30
    report = words(Path(ran.json["report"]).read_text(encoding="utf-8"))
    assert (
        "With Fireboost Left at 50 Hz" in report and f"{unboosted['sprinkler_flow_lpm']:.1f} L/min" in report
    )
    assert not list(examples.SITE.parent.glob("*.html"))


def test_the_demo_will_not_write_over_a_file(fireboost, folder):
    ran = fireboost("demo", "--out", "site.toml")
    assert ran.status == 2 and "Give --out a folder" in ran.err


def test_the_readmes_picture_can_be_redrawn(tmp_path):
    runpy.run_path(str(Path(__file__).parents[2] / "docs" / "draw_demo.py"))["draw"](tmp_path / "demo.png")
    assert (tmp_path / "demo.png").read_bytes().startswith(b"\x89PNG")
