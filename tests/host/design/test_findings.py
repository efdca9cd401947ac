"""Each finding, on both sides of its limit. Both houses pass, so each edit shows what it alone breaks."""

import pytest
from pytest import approx

from fireboost.design.check import check_site
from fireboost.design.point import design_point, flow_margin
from fireboost.output import Units
from tests.support.sites import EXAMPLE, PLAIN, STUDY, edited, motor, random_network, site_of

ONE_ROOM = {f"sprinklers.{number}.area": "hall" for number in range(4)}
STEEL = {f"pipes.{number}.material": "galvanized-steel" for number in range(6)}
WEAK_PIPE = {"pipes.0.rating": "4 bar", "relief.setting": None}
PLAIN_HEAD = {"node": "study", "k": "4.9 gpm/psi^0.5", "min_flow": "13 gpm", "area": "study"}
DENSITY = {"fire.rules": "density-area", "fire.density": "2 mm/min", "fire.duration": "10 min"}
CREST = {"nodes.landing.elevation": "12 m"}
NO_TRIP = {"riser.flow_switch_trip": None}
FINE_SWITCH = {"riser.flow_switch_trip": "15 L/min"}
BARE_PIPE = {"from": "landing", "to": "study", "length": "4 m", "inside_diameter": "22 mm", "c": 150}


def finding(id, edits, path=PLAIN, **options):
    return next(f for f in check_site(edited(path, edits), **options).findings if f.id == id)


@pytest.mark.parametrize(
    "site, expected",
    [
        (EXAMPLE, ["curve_shape"]),
        (PLAIN, ["detection", "losses", "installation", "tested_range", "curve_shape"]),
    ],
)
def test_the_examples_pass_with_nothing_unknown(fireboost, site, expected):
    outcome = fireboost("check", site, "--json")
    assert (outcome.status, outcome.json["verdict"], outcome.json["would_pass"]) == (0, "pass", [])
    advice = [found["id"] for found in outcome.json["findings"] if found["status"] != "pass"]
    assert advice == expected


@pytest.mark.parametrize(
    "id, status, words, edits",
    [
        ("flow", "pass", "bedroom", {"fire.frequency": "62.6 Hz"}),
        ("flow", "fail", "It takes 62.5 Hz", {"fire.frequency": "62.4 Hz"}),
        ("flow", "fail", "It takes 62.5 Hz", {"fire.max_frequency": "60 Hz"}),
        ("flow", "fail", "holds it to 1.15 bar", {"fire.max_pressure": "1.2 bar", "everyday.pressure": None}),
        ("flow", "fail", "gets 0.0 L/min", {"nodes.bedroom.elevation": "52 m", "fire.frequency": "66 Hz"}),
        ("flow", "fail", "stalls", {"motor": motor("250 W")}),
        ("high_point", "fail", "past landing", {"nodes.landing.elevation": "14 m"}),
        ("high_point", "fail", "Set the pump lower", {"nodes.pump.elevation": "20 m"}),
        ("detection", "fail", "bedroom and study", CREST | {"everyday.pressure": "1.1 bar"}),
        ("detection", "pass", "bedroom", CREST | FINE_SWITCH | {"everyday.pressure": "1.2 bar"}),
        ("detection", "fail", "gives 0.0 L/min", {"everyday.pressure": "0.5 bar"}),
        ("detection", "fail", "everyday.pressure", {"everyday.pressure": "0.6 bar"}),
        ("detection", "pass", "15.0 L/min", FINE_SWITCH | {"everyday.pressure": "0.7 bar"}),
        ("detection", "unknown", "26.5 L/min", {"everyday.pressure": "0.7 bar"}),
        ("detection", "warn", "riser.flow_switch_trip", {}),
        ("detection", "fail", "closes at 38.0 L/min", {"riser.flow_switch_trip": "38 L/min"}),
        ("response", "fail", "drive.ramp", {"drive.ramp": "11 s"}),
        ("response", "fail", "valves.travel", {"valves.travel": "30 s"}),
        ("response", "fail", "motor.inertia", {"motor.inertia": "4 kg m2"}),
        ("response", "fail", "vessel", {"vessel.volume": "300 L", "everyday.pressure": "1.1 bar"}),
        ("response", "fail", "vessel", {"everyday.pressure": "0.72 bar"}),
        ("response", "warn", "bath", {"valves.travel": "12 s"}),
        ("response", "unknown", "vessel.volume", {"everyday.pressure": "0.72 bar", "vessel": None}),
        (
            "response",
            "fail",
            "vessel",
            {"everyday.pressure": "0.72 bar", "fire.frequency": "62.6 Hz", "vessel": None},
        ),
        ("refill", "pass", "18 L", {}),
        ("refill", "warn", "power cut", {"vessel.volume": "40 L"}),
        ("refill", "fail", "power cut", {"vessel.volume": "60 L"}),
        ("refill", "unknown", "assumed", {"fire.frequency": "62.6 Hz", "vessel": None}),
        ("losses", "warn", "pump.check_valve_loss and sensors.meter_loss", {}),
        ("losses", "warn", "riser.check_valve_loss", {"riser.pressure_switch": "auto"}),
        ("losses", "unknown", "higher fire.frequency", {"fire.frequency": "63.5 Hz"}),
        ("losses", "unknown", "to spare", {"fire.max_pressure": "1.42 bar", "everyday.pressure": "1.4 bar"}),
        ("meter", "warn", "1 pulse a litre", {"sensors.pulses_per_litre": 1}),
        ("installation", "warn", "fireboost prove", {}),
        ("self_test", "warn", "cannot prove", {"valves.test_k": "8 L/min/bar^0.5"}),
        ("response", "pass", "3 s", {}),
        ("rules", "warn", "none opens with it", {"sprinklers.2.spacing": "3 m"}),
        (
            "coverage",
            "warn",
            "over 6.10 m",
            {"sprinklers.3": PLAIN_HEAD | {"coverage": "12 m2", "wall_distance": "4 m"}},
        ),
        ("controller", "warn", "coarse", {"sensors.pressure_range": "100 bar"}),
        ("controller", "warn", "precharge", {"vessel.precharge": "2 bar"}),
        ("water", "fail", "no less than 7 min", {"fire.duration": "6 min"}),
        ("water", "warn", "30 min", {"fire.rules": "nfpa-13r", "fire.duration": "10 min"}),
        ("wear", "warn", "66 Hz", {"fire.frequency": "62.6 Hz"}),
        ("ageing", "warn", "years old", STEEL),
        ("ageing", "pass", "outlasts", {"pipes.0.material": "black-steel"}),
        ("ageing", "unknown", "landing to study", {"pipes.5": BARE_PIPE}),
        ("rules", "fail", "2 heads open together", {**ONE_ROOM, "fire.design_heads": 1}),
        ("rules", "pass", "NFPA 13D", {"fire.design_heads": 1}),
        ("rules", "warn", "PVC", {"pipes.5": BARE_PIPE | {"material": "pvc-13.5"}}),
        ("rules", "fail", "listed", {"fire.rules": "nfpa-13r"}),
        ("rules", "pass", "NFPA 13R", {"fire.rules": "nfpa-13r", "fire.pump_listing_waived": True}),
        ("coverage", "fail", "least allowed is 2.44 m", {"sprinklers.2.spacing": "2.4 m"}),
        ("coverage", "pass", "bedroom", {"sprinklers.2.spacing": "2.5 m"}),
        ("coverage", "fail", "living spans", {"sprinklers.0.wall_distance": "2.9 m"}),
        ("coverage", "fail", "37.2 m2", {"sprinklers.3": PLAIN_HEAD | {"coverage": "38 m2"}}),
        ("coverage", "unknown", "study", {"sprinklers.3": PLAIN_HEAD}),
        ("coverage", "fail", "13.4 m2", {"fire.rules": "pump-study"}),
        ("coverage", "unknown", "design_area", DENSITY),
        ("coverage", "pass", "50.0 m2", {**DENSITY, **ONE_ROOM, "fire.design_area": "49 m2"}),
        (
            "coverage",
            "fail",
            "cover 21.0 m2",
            {**DENSITY, **ONE_ROOM, "fire.design_area": "22 m2", "fire.design_heads": 2},
        ),
        ("household", "unknown", "fixtures", {"valves.priority": False}),
        (
            "household",
            "pass",
            "25.0 L/min",
            {"valves.priority": False, "everyday.fixtures": {"wc": 1, "hose_tap": 1}},
        ),
        ("velocity", "pass", "hall to living", {"hydraulics.max_velocity": "2.4 m/s"}),
        ("velocity", "fail", "2.33 m/s", {"hydraulics.max_velocity": "2.3 m/s"}),
        ("velocity", "warn", "advised", {"pipes.1.inside_diameter": "17 mm"}),
        ("pipe_pressure", "pass", "4.60 bar", {"pipes.0.rating": "4.65 bar"}),
        ("pipe_pressure", "fail", "pump to hall", WEAK_PIPE),
        ("pipe_pressure", "fail", "pump to hall", WEAK_PIPE | {"relief.setting": "4.1 bar"}),
        ("pipe_pressure", "warn", "must pass", WEAK_PIPE | {"relief.setting": "3.9 bar"}),
        (
            "pipe_pressure",
            "fail",
            "hall to living",
            {"pipes.1.rating": "5 bar", "nodes.living.elevation": "-5 m"},
        ),
        ("pipe_pressure", "unknown", "landing to study", {"pipes.5": BARE_PIPE}),
        ("relief", "unknown", "4.83 bar or more", {"relief.setting": None}),
        ("relief", "fail", "would spill", {"relief.setting": "1.5 bar"}),
        ("relief", "warn", "weep", {"relief.setting": "4.7 bar"}),
        ("relief", "warn", "above", {"relief.setting": "13 bar"}),
        ("relief", "fail", "above", {"pipes.0.rating": "4 bar"}),
        ("controller", "fail", "sensor", {"sensors.pressure_range": "4 bar"}),
        ("controller", "warn", "everyday", {"everyday.pressure": "3 bar"}),
        ("motor", "fail", "single-phase", {"motor.phases": 1}),
        ("motor", "fail", "single-phase", {"motor.phases": 1, "pump.shaft_power": None}),
        ("motor", "unknown", "shaft power is not given", {"pump.shaft_power": None}),
        ("motor", "unknown", "2.6 A at 230 V", {"motor.rated_current": "2.6 A"}),
        ("motor", "pass", "power", {"motor.rated_current": "2.6 A", "motor.rated_voltage": "400 V"}),
        ("motor", "fail", "1.1 kW", {"motor": motor("0.55 kW")}),
        ("motor", "unknown", "breakdown_torque", {"motor": motor("0.75 kW")}),
        ("motor", "pass", "breakdown", {"motor": motor("0.75 kW", breakdown_torque=2.5)}),
        ("motor", "fail", "breakdown", {"motor": motor("0.75 kW", breakdown_torque=1.5)}),
        ("drive", "fail", "can give 2.9 A", {"drive.rated_current": "2.9 A"}),
        ("drive", "pass", "can give 3.1 A", {"drive.rated_current": "3.1 A"}),
        ("drive", "fail", "1.5 kW", {"drive.rated_power": "0.75 kW"}),
        ("drive", "pass", "rated at 1.5 kW", {"drive.rated_current": None}),
        ("drive", "unknown", "not given", {"drive.rated_current": None, "drive.rated_power": None}),
        ("drive", "unknown", "guess", {"motor.rated_current": None, "drive.rated_power": None}),
        ("drive", "fail", "2.2 kW of motor", {"pump.count": 2, "pump.arrangement": "parallel"}),
        ("top_speed", "fail", "pump may turn", {"pump.max_speed": "1900 rpm"}),
        ("top_speed", "fail", "motor may turn", {"motor.max_speed": "1900 rpm", "pump.max_speed": None}),
        ("top_speed", "fail", "At 80 Hz", {"fire.max_frequency": "80 Hz"}),
        ("top_speed", "unknown", "pump.max_speed", {"pump.max_speed": None}),
        (
            "top_speed",
            "pass",
            "ordinary",
            {"fire.frequency": "50 Hz", "pump.max_speed": None, "motor.max_speed": None},
        ),
        ("suction", "fail", "cavitates", {"tank.level": "-4.5 m"}),
        ("suction", "warn", "little", {"tank.level": "-3.6 m"}),
        ("suction", "fail", "cavitates", {"hydraulics.temperature": "85 C"}),
        ("suction", "fail", "cavitates", {"suction.altitude": "5500 m"}),
        ("suction", "fail", "cavitates", {"tank.level": "-10 m", "pump.npsh_required": None}),
        ("suction", "unknown", "npsh_required", {"pump.npsh_required": None}),
        ("suction", "unknown", "tank.level", {"tank.level": None}),
        ("water", "pass", "541 L", {"tank.volume": "545 L"}),
        ("water", "fail", "541 L", {"tank.volume": "535 L"}),
        ("water", "pass", "341 L", {"tank.volume": "400 L", "tank.refill": "20 L/min"}),
        ("water", "pass", "0 L", {"tank.volume": "1 L", "tank.refill": "90 L/min"}),
        ("water", "warn", "10 min", {"fire.duration": "7 min"}),
        ("water", "unknown", "unconfirmed", {"fire.rules": "nfpa-13r"}),
        ("water", "fail", "30 min", {"fire.rules": "nfpa-13r", "fire.duration": "30 min"}),
        (
            "tested_range",
            "unknown",
            "larger flow",
            {
                "sprinklers.2": PLAIN_HEAD
                | {"node": "bedroom", "area": "b", "k": "11.2 gpm/psi^0.5", "min_flow": "30 gpm"}
            },
        ),
        ("curve_shape", "pass", "rated flow", {"pump.rated_flow": "15 L/min"}),
        ("curve_shape", "warn", "150%", {"pump.rated_flow": "25 L/min"}),
        ("curve_shape", "fail", "listed", {"fire.rules": "nfpa-13r"}),
    ],
)
def test_finding(id, status, words, edits):
    assert_finding(check_site(edited(PLAIN, edits)), id, status, words)


@pytest.mark.parametrize(
    "id, status, words, edits",
    [
        ("detection", "pass", "between 1.08 bar and 1.60 bar. Its setting is 1.40 bar", {}),
        ("detection", "pass", "bedroom", {"riser.pressure_switch": "1.09 bar"}),
        ("detection", "fail", "neither switch", {"riser.pressure_switch": "1.07 bar"}),
        ("detection", "warn", "top the riser up", {"riser.pressure_switch": "1.65 bar"}),
        ("detection", "fail", "reset", {"riser.pressure_switch": "5 bar"}),
        ("detection", "fail", "lets the riser fall", {"everyday.pressure": "1.25 bar"}),
        ("detection", "fail", "neither", {"nodes.landing.elevation": "13 m"}),
        ("detection", "pass", "taken to close", NO_TRIP),
        ("detection", "warn", "38.0 L/min", NO_TRIP | {"riser.pressure_switch": "1 bar"}),
        ("detection", "unknown", "26.5 L/min", NO_TRIP | {"riser.pressure_switch": "0.6 bar"}),
        ("detection", "fail", "neither", NO_TRIP | {"riser.pressure_switch": "0.5 bar"}),
        ("flow_switch", "pass", "bedroom", {"riser.flow_switch_trip": "52 L/min"}),
        ("flow_switch", "fail", "bedroom", {"riser.flow_switch_trip": "52.3 L/min"}),
        ("self_test", "pass", "K = ", {"valves.test_k": "25 L/min/bar^0.5"}),
        ("self_test", "fail", "cannot prove", {"valves.test_k": "23 L/min/bar^0.5"}),
        ("self_test", "fail", "cannot give", {"riser.flow_switch_trip": "90 L/min"}),
        ("self_test", "unknown", "26.5", NO_TRIP | {"valves.test_k": "12 L/min/bar^0.5"}),
        ("reserve", "pass", "700 L left, 0.91 m above", {}),
        ("reserve", "pass", "540 L left, 0.70 m above", {"tank.reserve": None}),
        ("reserve", "fail", "only 530 L", {"tank.reserve": "530 L"}),
        ("reserve", "pass", "takes 340 L", {"tank.reserve": "350 L", "tank.refill": "20 L/min"}),
        ("reserve", "unknown", "10 min", {"tank.reserve": "530 L", "fire.rules": "nfpa-13r"}),
        ("reserve", "warn", "leaves the taps 90 L", {"tank.reserve": "910 L"}),
        ("reserve", "warn", "no float", {"pins.tank_low": "none"}),
        ("reserve", "warn", "no priority valve", {"valves.priority": False}),
        ("meter", "warn", "30 pulses", {"sensors.pulses_per_litre": 5}),
        ("meter", "fail", "5 at least", {"sensors.pulses_per_litre": 4}),
        ("controller", "warn", "everyday", {"everyday.pressure": "2.68 bar"}),
        ("controller", "fail", "tank low", {"everyday.pressure": "2.68 bar", "pins.tank_low": "none"}),
        ("controller", "fail", "tank low", {"everyday.pressure": "2.8 bar"}),
        ("installation", "pass", "float", {}),
        ("installation", "warn", "tamper", {"riser.tamper_switch": False}),
        ("flow", "fail", "must give 1.49 bar", {"fire.max_pressure": "1.5 bar", "everyday.pressure": None}),
        ("relief", "fail", "1.49 bar needed", {"relief.setting": "1.45 bar", "everyday.pressure": "1.4 bar"}),
    ],
)
def test_finding_in_the_recommended_installation(id, status, words, edits):
    assert_finding(check_site(edited(EXAMPLE, edits)), id, status, words)


def assert_finding(check, id, status, words):
    found = next(found for found in check.findings if found.id == id)
    assert found.status == status and words in f"{found.message} {found.remedy}", found
    assert check.verdict != "pass" or status in ("pass", "warn")
    assert check.verdict == "fail" or status != "fail"
    for found in check.findings:
        assert bool(found.remedy) == (found.status != "pass"), found
        if found.margin is not None and found.status in ("pass", "fail"):
            assert (found.margin >= 0) == (found.status == "pass"), found


def test_a_high_point_that_the_pump_can_pass_is_not_named():
    findings = check_site(edited(PLAIN, CREST)).findings
    assert "high_point" not in [found.id for found in findings]


@pytest.mark.parametrize("everyday, status", [("2.4 bar", "pass"), ("1.8 bar", "fail"), ("0.8 bar", "fail")])
def test_the_time_to_flow_is_given_when_the_pump_has_nothing_to_spare(everyday, status):
    required_hz = check_site(edited(PLAIN)).point.required_hz
    edits = {"fire.frequency": f"{required_hz} Hz", "everyday.pressure": everyday}
    assert finding("response", edits).status == status


def test_no_time_is_promised_for_a_flow_that_the_ceiling_denies():
    check = check_site(edited(PLAIN, {"fire.max_pressure": "1.2 bar", "everyday.pressure": None}))
    assert check.ids("fail") == ["flow"] and "response" not in [found.id for found in check.findings]


def test_a_room_spelt_two_ways_is_one_room():
    check = check_site(edited(PLAIN, {"sprinklers.1.area": "Living  Room"}))
    assert (check.verdict, check.point.worst.heads) == ("fail", ("living", "kitchen"))


def test_a_design_run_at_exactly_its_required_frequency_passes():
    required_hz = check_site(edited(PLAIN)).point.required_hz
    found = finding("flow", {"fire.frequency": f"{required_hz} Hz"})
    assert found.status == "pass" and found.margin == approx(0, abs=1e-5)


@pytest.mark.parametrize("seed", [0, 2, 4])
def test_the_required_frequency_is_the_least_that_feeds_every_set_of_heads(seed):
    data = random_network(seed) | {"motor": motor("7.5 kW")}
    data["fire"]["max_pressure"] = "10 bar"
    point = design_point(site_of(data))
    assert point.reachable
    hz, network = point.required_hz, point.network
    assert min(flow_margin(network, point.at(heads, hz + 0.02))[0] for heads in point.search.sets) > 0
    assert flow_margin(network, point.at(point.worst.heads, hz - 0.02))[0] < 0


def test_taps_without_a_priority_valve_take_their_share():
    taps = {"basin": 1, "shower": 1, "bath": 1, "wc": 1, "sink": 1, "washing_machine": 1}
    point = check_site(edited(STUDY, {"valves.priority": False, "everyday.fixtures": taps})).point
    assert point.worst.solution.supply_lpm == approx(49 + 39, abs=0.01)


def test_a_motor_is_judged_at_shut_off_if_the_pump_takes_most_there(tmp_path):
    curve = tmp_path / "pump.csv"
    curve.write_text("Q (L/min),H (psi),Power (W)\n0,36,520\n20,28,400\n40,11,280\n")
    found = finding("motor", {"pump.curve": curve.as_posix()})
    assert found.status == "fail" and "1.5 kW" in found.remedy


def test_the_ceiling_spares_the_motor_unless_the_backup_wiring_can_pass_it(tmp_path):
    curve = tmp_path / "pump.csv"
    curve.write_text("Q (L/min),H (psi),Power (W)\n0,36,520\n20,28,400\n40,11,280\n")
    edits = {"pump.curve": curve.as_posix(), "fire.max_pressure": "2.5 bar"}
    assert finding("motor", edits).status == "fail"
    assert finding("motor", edits | {"drive.backup_wiring": False}).status == "pass"


def test_a_doubtful_pump_test_is_named(tmp_path):
    curve = tmp_path / "pump.csv"
    curve.write_text("Flow (L/min),Discharge pressure (psi)\n20,28\n30,21\n45,8\n")
    message = finding("curve_data", {"pump.curve": curve.as_posix()}).message
    assert "near shut-off" in message and "no suction reading" in message


@pytest.mark.parametrize("seed", [0, 2])
def test_the_margin_ends_in_the_year_that_is_named(seed):
    data = random_network(seed, material="galvanized-steel")
    data["fire"]["max_pressure"] = "10 bar"
    new = check_site(site_of(data))
    data["fire"]["frequency"] = f"{new.point.fire_hz} Hz"
    message = next(found.message for found in new.findings if found.id == "ageing")
    years = float(message.split(" years old")[0].split()[-1])
    flows = (check_site(site_of(data), age).findings[0] for age in (years - 0.02, years + 0.12))
    assert [found.status for found in flows] == ["pass", "fail"]


def test_a_frequency_found_for_old_pipe_must_be_written_down():
    assert 'frequency = "' in finding("ageing", STEEL, age_years=20).remedy


def test_findings_come_in_us_units():
    assert "13.0 gpm at 7.0 psi" in finding("flow", {}, units=Units.US).message
    assert "1.5 hp" in finding("motor", {}, STUDY, units=Units.US).remedy
