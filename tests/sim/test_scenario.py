"""Reading and writing scenario files."""

import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fireboost_sim.errors import InputError
from fireboost_sim.plant import FAULTS, Event, Variation
from fireboost_sim.scenario import (
    EventTable,
    Scenario,
    ScenarioFile,
    amount_text,
    load_scenario,
    parse_scenario,
    scenario_text,
)
from fireboost_sim.site.reading import keys_of
from tests.support.bare_plant import example_house

SITE = example_house()
HEAD = 'format = 1\nduration = "2 min"\n'
WHOLE = f"""{HEAD}events = [
  {{ at = "10 s", draw = "11 L/min", lasts = "1 min" }},  # ฝักบัว
  {{ at = "30 s", open = "bedroom" }},
  {{ at = "50 s", fault = "pump_worn", amount = "85 %" }},
  {{ at = "90 s", press = "stop", lasts = "4 s" }},
]
"""
READ = Scenario(
    120,
    (
        Event(10, 60, draw_lpm=11),
        Event(30, open="bedroom"),
        Event(50, fault="pump_worn", amount=0.85),
        Event(90, 4, press="stop"),
    ),
)


def one(event):
    return f"{HEAD}events = [{{ {event} }}]"


@pytest.mark.parametrize(
    "saved",
    [
        WHOLE.encode(),
        WHOLE.encode("utf-8-sig"),
        WHOLE.replace("\n", "\r\n").encode("utf-16"),
        WHOLE.encode("cp874"),
        re.sub('"(.*?)"', r"“\1”", WHOLE).encode(),
        WHOLE.replace("pump_worn", "Pump worn")
        .replace("stop", "STOP")
        .replace("11 L/min", "0,66 m3/h")
        .encode(),
    ],
    ids=["clean", "bom", "utf-16", "thai code page", "curly quotes", "as typed"],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, saved):
    (tmp_path / "s.toml").write_bytes(saved)
    assert scenario_text(load_scenario(tmp_path / "s.toml", SITE)) == scenario_text(READ)


@pytest.mark.parametrize(
    ("text", "place", "says"),
    [
        ("", "format", "Add it"),
        ("format = 1", "duration", 'duration = "10 s"'),
        ('format = 2\nduration = "1 s"\nnew = 1', "format", "upgrade"),
        ("format = 1\nduration = 120", "duration", "no unit"),
        ('format = 1\nduration = "32 days"', "duration", "31 days"),
        ('format = 1\nduration = "2 L"', "duration", "not a unit of time"),
        (HEAD + "events = [", "end of document", "not valid TOML"),
        (HEAD + "evnts = []", "evnts", "Did you mean 'events'"),
        (HEAD + "seed = -1", "seed", "at least 0"),
        (HEAD + 'tank = "-1 L"', "tank", "at least 0"),
        (one('at = "1 s", fault = "strainer_blocked", amount = "-5 kPa"'), "events #1, amount", "above zero"),
        (one('at = "1 s", fault = "riser_temperature", amount = "99 C"'), "events #1, amount", "1 to 90"),
        (HEAD + "[plant]\npump_head = 0", "plant.pump_head", "at least 0.05"),
        (one('open = "bedroom"'), "events #1, at", "Add it"),
        (one('at = "3 min", open = "bedroom"'), "events #1, at", "lengthen the duration"),
        (one('at = "-1 s", open = "bedroom"'), "events #1, at", "at least 0 s"),
        (one('at = "1 s", open = "bedrom"'), "events #1, open", "Did you mean 'bedroom'"),
        (one('at = "1 s", open = "hall"'), "events #1, open", "Choose from: living"),
        (one('at = "1 s"'), "events #1", "Give it one of"),
        (one('at = "1 s", open = "bedroom", press = "fire"'), "events #1", "does one thing"),
        (one('at = "1 s", fault = "powercut"'), "events #1, fault", "Did you mean 'power_cut'"),
        (one('at = "1 s", fault = "gremlins"'), "events #1, fault", "simulation.md"),
        (one('at = "1 s", press = "go"'), "events #1, press", "'fire' or 'stop'"),
        (one('at = "1 s", draw = "0 L/min"'), "events #1, draw", "more than 0"),
        (one('at = "1 s", draw = "9 L/min", lasts = "0 s"'), "events #1, lasts", "at least 0.05 s"),
        (one('at = "1 s", fault = "smoke", amount = "5 %"'), "events #1, amount", "Remove the amount"),
        (one('at = "1 s", fault = "pump_worn", amount = 0.8'), "events #1, amount", '"80 %"'),
        (one('at = "1 s", fault = "pump_worn", amount = "120 %"'), "events #1, amount", "100%"),
        (one('at = "1 s", fault = "leak", amount = "2 bar"'), "events #1, amount", "not a unit of flow"),
        (HEAD + '[[events]]\nat = "1 s"\ndraw = "1 lpm"\n' * 201, "events #201", "`lasts`"),
        (HEAD + "[[events]]\n" * 20_001, "events", "20,000"),
    ],
    ids=lambda value: value[-40:],
)
def test_a_broken_file_is_refused_with_its_place_and_a_remedy(text, place, says):
    with pytest.raises(InputError) as refusal:
        parse_scenario(text, SITE, "broken.toml")
    assert str(refusal.value).startswith(f"broken.toml: {place}: ")
    assert says in str(refusal.value) and refusal.value.remedy != "Correct it."


TIMES = st.integers(1, 1999).map(lambda ticks: ticks / 20)
WHEN = {"at_s": TIMES, "lasts_s": st.none() | TIMES}
EVENTS = st.one_of(
    st.builds(Event, **WHEN, draw_lpm=TIMES),
    st.builds(Event, **WHEN, outlet_k=TIMES),
    st.builds(Event, **WHEN, open=st.just("study")),
    st.builds(Event, **WHEN, press=st.sampled_from(["fire", "stop"])),
    st.builds(Event, **WHEN, fault=st.sampled_from(list(FAULTS))),
    st.builds(
        Event, **WHEN, fault=st.sampled_from(["pump_worn", "leak", "pressure_drift"]), amount=st.just(0.25)
    ),
)


@given(
    st.lists(EVENTS, max_size=6),
    st.none() | TIMES,
    st.sampled_from([1.0, 0.93]),
    st.sampled_from([None, 1.0]),
)
def test_a_written_scenario_reads_back_the_same(events, time_or_litres, pump_head, switch_flow):
    variation = Variation(pump_head=pump_head, switch_flow=switch_flow)
    scenario = Scenario(100, tuple(events), 5, time_or_litres, 12.5, variation, time_or_litres)
    assert parse_scenario(scenario_text(scenario), SITE) == scenario


def test_every_faults_usual_amount_can_be_written_and_is_in_the_manual():
    manual = (Path(__file__).parents[2] / "docs" / "simulation.md").read_text()
    sized = {name: fault.usual for name, fault in FAULTS.items() if fault.kind}
    scenario = Scenario(9, tuple(Event(1, fault=name, amount=usual) for name, usual in sized.items()))
    assert parse_scenario(scenario_text(scenario), SITE) == scenario
    for name, usual in sized.items():
        row = rf"^\| `{name}` \|.*\| {re.escape(amount_text(name, usual))} \|$"
        assert re.search(row, manual, re.MULTILINE), name


def test_the_manual_lists_every_key_and_its_example_loads():
    manual = (Path(__file__).parents[2] / "docs" / "simulation.md").read_text()
    keys = [key for table in (ScenarioFile, EventTable, Variation) for key in keys_of(table)]
    assert [key for key in keys if f"`{key}`" not in manual] == []
    assert len(parse_scenario(re.findall("```toml\n(.*?)```", manual, re.DOTALL)[0], SITE).events) > 3
