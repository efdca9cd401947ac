"""The whole firmware against the plant: the study's answers, the trace, and faults that strike the board."""

import csv
import io
from itertools import pairwise
from pathlib import Path

import pytest
from pytest import approx

from fireboost.settings import derive_settings
from fireboost_sim.observer import Observer, Span
from fireboost_sim.plant import FAULTS, Event
from fireboost_sim.run import Simulation, simulate
from fireboost_sim.scenario import Scenario
from fireboost_sim.trace import CLOSE_UP_ROWS, COLUMNS, KEPT_ROWS, Trace
from tests.support.bare_plant import BarePlant, example_house, lossless_house, study_house

FIRE = Event(5, open="bedroom")


def traced(site, scenario, fire_hz=None, **options):
    file = io.StringIO()
    return simulate(
        site, derive_settings(site, fire_hz), scenario, trace_file=file, **options
    ), file.getvalue()


def test_the_study_house_settles_at_53_lpm_at_71_hz():
    result, _ = traced(lossless_house(), Scenario(70, (FIRE,)))
    assert (result.final["mode"], result.final["frequency_hz"], result.violations) == ("fire", 71, [])
    assert result.final["sprinkler_flow_lpm"] == approx(53.1, abs=0.15)
    assert result.final["needed_flow_lpm"] == approx(49, abs=0.1)
    # The flow dips during the run-up, but for no longer than behind a pump that starts 0.6 s after the head.
    bare = BarePlant(lossless_house(), max_hz=71)
    bare.start(open="bedroom")
    bare.run(0.6)
    short_s = 0.05 * sum(
        bare.run(10, 71, each=lambda: bare.sprinkler_flow_lpm < result.final["needed_flow_lpm"])
    )
    assert result.short_s <= result.time_to_flow_s + 0.1 <= 0.6 + short_s + 0.1 < 6


def test_left_at_50_hz_it_gives_37_and_fails():
    result, _ = traced(lossless_house(), Scenario(70, (FIRE,)), fire_hz=50)
    assert result.final["sprinkler_flow_lpm"] == approx(37.2, abs=0.15)
    assert [found.invariant for found in result.violations] == [1]
    assert result.time_to_flow_s is None and 58 < result.short_s < 65


@pytest.mark.parametrize(("given_l", "held_l"), [(None, 1000), (250, 250), (0, 0), (5000, 1000)])
def test_a_run_starts_with_the_scenarios_tank_or_a_full_one(given_l, held_l):
    result, _ = traced(study_house(), Scenario(0.2, tank_l=given_l))
    assert result.history["tank_l"][0] == held_l


def test_a_seed_reproduces_a_run_and_another_seed_does_not():
    events = (Event(1, draw_lpm=11), Event(3, fault="bus_noise"), Event(12, fault="controller_reset"), FIRE)
    site, scenario = example_house(), Scenario(20, events, seed=7)
    first = traced(site, scenario)
    assert traced(site, scenario, seed=8)[1] != first[1]
    assert traced(site, scenario) == traced(site, scenario, seed=7) == first


def test_running_in_pieces_changes_nothing():
    site, scenario = study_house(), Scenario(10, (FIRE,))
    simulation = Simulation(site, derive_settings(site), scenario)
    for seconds in (0.02, 3.33, 3.33, 5, 10):
        simulation.run_until(seconds)
    assert simulation.result() == traced(site, scenario)[0]


def test_the_trace_has_its_columns_and_a_row_every_tenth_of_a_second():
    result, text = traced(study_house(), Scenario(20, (Event(1, draw_lpm=11), FIRE)))
    rows = list(csv.DictReader(io.StringIO(text)))
    fixed = ["time_s", "mode", "frequency_hz", "pressure_kpa", "flow_lpm", "sprinkler_flow_lpm", "current_a"]
    assert list(rows[0])[:7] == fixed
    assert [row["time_s"] for row in rows] == [f"{tenth / 10:.2f}" for tenth in range(201)]
    assert [float(row["pressure_kpa"]) for row in rows] == approx(result.history["pressure_kpa"], abs=0.051)
    assert all((row["mode"] == "fire") == (float(row["time_s"]) >= result.latched_at_s) for row in rows)
    at_rest = rows[0]
    assert float(at_rest["pressure_kpa"]) == approx(study_house().everyday_kpa, abs=0.1)
    assert float(at_rest["frequency_hz"]) == float(at_rest["flow_lpm"]) == 0


@pytest.mark.parametrize(("duration_s", "every_s"), [(3600, 0.1), (3601, 1.0)])
def test_a_run_of_over_an_hour_has_a_row_a_second(duration_s, every_s):
    site, file = study_house(), io.StringIO()
    Simulation(site, derive_settings(site), Scenario(duration_s), trace_file=file).run_until(5)
    times = [float(row["time_s"]) for row in csv.DictReader(io.StringIO(file.getvalue()))]
    assert [later - time for time, later in pairwise(times)] == approx([every_s] * round(5 / every_s))


def test_a_long_record_stays_small_and_keeps_every_spike_and_a_close_up():
    spikes = {"pressure_kpa": 1_234, "flow_lpm": 1_237, "frequency_hz": 30_001, "current_a": 59_990}
    trace = Trace(None)
    for tenth in range(60_000):
        if tenth == 20_000:
            trace.close_up()
        values = (tenth % 7 + 99 * (spikes.get(name) == tenth) for name in list(COLUMNS)[2:])
        trace.add((tenth / 10, "run", *values), write=False)
    history = trace.history()
    assert len(history["time_s"]) < KEPT_ROWS
    assert history["time_s"] == sorted(history["time_s"])
    assert (history["time_s"][0], history["time_s"][-1]) == (0, 5999.9)
    for name, tenth in spikes.items():
        assert history["time_s"][history[name].index(max(history[name]))] == tenth / 10
    assert trace.close_ups()[0]["time_s"] == [(19_800 + row) / 10 for row in range(CLOSE_UP_ROWS)]


def test_a_fire_is_marked_after_any_number_of_other_marks():
    observer = Observer(BarePlant(study_house()), Scenario(1))
    for _ in range(30_000):
        observer.mark("controller reports leak")
    observer.mark("fire run starts")
    assert len(observer.marks) < 30_000 and observer.marks[-1] == (0, "fire run starts")


def test_events_are_marked_with_how_long_they_went_on():
    events = (Event(1, 2, draw_lpm=5), Event(4, fault="drive_trip"), Event(5, open="bedroom"))
    result, _ = traced(study_house('[tank]\nvolume = "5 L"'), Scenario(20, events))
    assert {Span("tap", 1, 3), Span("drive trip", 4, 4), Span("sprinkler bedroom", 5, 20)} < set(result.spans)
    assert result.marks[:3] == [(1, "tap opens"), (3, "tap shuts"), (4, "drive trip")]
    assert "tank runs dry" in dict(result.marks).values()


def board_after(*events, seconds=12):
    """The times at which the board was down, each boot's reset cause and RTC memory, and the simulation."""
    site, boots = example_house(), []
    simulation = Simulation(
        site,
        derive_settings(site),
        Scenario(seconds, events),
        on_boot=lambda app: boots.append((app.board.reset_cause, bool(app.board.rtc))),
    )
    simulation.run_until(seconds)
    history = simulation.result().history
    down = [time_s for time_s, mode in zip(history["time_s"], history["mode"], strict=True) if mode == "off"]
    return (down[0], down[-1]), boots[1:], simulation


@pytest.mark.parametrize(
    ("fault", "lasts_s", "down_until_s", "boots"),
    [
        ("power_cut", 2, 8, [(1, False)]),
        ("controller_reset", None, 6, [(2, True)]),
        ("controller_reset", 3, 9, [(2, True)]),
        ("controller_dead", None, 12, []),
        ("controller_dead", 3, 9, [(2, True)]),
    ],
)
def test_the_board_is_down_until_the_fault_ends_and_it_has_booted(fault, lasts_s, down_until_s, boots):
    latch = Event(0.5, 2, press="fire")
    assert board_after(latch, Event(4, lasts_s, fault=fault))[:2] == ((4, down_until_s), boots)


def test_the_board_waits_for_the_last_of_two_faults():
    down, boots, _ = board_after(Event(1, 3, fault="power_cut"), Event(2, 5, fault="controller_dead"))
    assert down == (1, 9) and len(boots) == 1


def test_a_dead_board_leaves_its_outputs_as_they_were():
    _, _, simulation = board_after(Event(0.5, 2, press="fire"), Event(4, fault="controller_dead"), seconds=5)
    assert simulation.plant.wiring.run_terminal and not simulation.plant.wiring.taps_open


def test_lost_settings_are_lost_to_the_firmware_until_they_are_put_back():
    _, boots, simulation = board_after(Event(1, 6, fault="settings_lost"))
    assert "settings_lost" in simulation.result().faults_seen
    assert len(boots) == 2 and simulation.app.settings.fire_hz == derive_settings(example_house())["fire_hz"]


@pytest.mark.parametrize(
    ("part", "method", "complaint"),
    [("controller", "step", "ZeroDivisionError"), ("board", "feed_watchdog", "watchdog")],
)
def test_an_exception_or_a_starved_watchdog_is_a_violation(part, method, complaint):
    def spoil(app):
        setattr(getattr(app, part), method, lambda *arguments: 1 / 0 if arguments else None)

    result, _ = traced(study_house(), Scenario(6), on_boot=spoil)
    assert any(found.invariant == 0 and complaint in found.message for found in result.violations)


def test_the_manual_lists_every_fault_and_column():
    manual = (Path(__file__).parents[2] / "docs" / "simulation.md").read_text()
    assert [name for name in (*FAULTS, *COLUMNS) if f"`{name}`" not in manual] == []
