"""The kernel at its real constants. Each limit is stated again here, and probed from both sides."""

import ast
from pathlib import Path

import pytest

from fireboost_fw import events
from fireboost_fw.control import kernel as source
from fireboost_fw.control.kernel import Kernel
from fireboost_fw.signals import Inputs, Wishes

SWITCHES = {"flow_switch": events.BY_FLOW_SWITCH, "riser_switch": events.BY_RISER_SWITCH}
each_switch = pytest.mark.parametrize("switch", SWITCHES)


class Rig:
    def __init__(self, pass_ms):
        self.pass_ms = pass_ms
        self.start()

    def start(self, latched=False, retard_ms=10_000):
        self.kernel = Kernel(retard_ms, latched)

    def one_pass(self, dt_ms, *active):
        """`active` names the contacts that are closed and the wishes that are made."""
        inputs, wishes = Inputs(), Wishes()
        for name in active:
            owner = inputs if hasattr(inputs, name) else wishes
            assert getattr(owner, name) is False
            setattr(owner, name, True)
        self.kernel.step(dt_ms, inputs, wishes)
        return self.kernel

    def run(self, duration_ms, *active):
        whole, rest_ms = divmod(duration_ms, self.pass_ms)
        for dt_ms in [self.pass_ms] * whole + [rest_ms] * (rest_ms > 0):
            self.one_pass(dt_ms, *active)
        return self.kernel

    def keep(self, duration_ms, *active):
        """From the first pass that sees them."""
        self.one_pass(self.pass_ms, *active)
        return self.run(duration_ms, *active)

    def press_stop(self, *active):
        """Takes 3.5 s, whatever the length of a pass."""
        self.one_pass(50, *active)
        self.run(400, *active)
        self.one_pass(50, "stop_button", *active)
        assert self.run(3000, "stop_button", *active).stopped
        return self.kernel


@pytest.fixture(params=[50, 7000], ids=["50 ms passes", "long passes"])
def rig(request):
    return Rig(request.param)


def demands(kernel):
    return {name for name in ("pump", "taps_shut", "latched") if getattr(kernel, name)}


WATER = {"pump", "taps_shut"}
FIRE = WATER | {"latched"}


def test_it_starts_with_nothing_to_say(rig):
    kernel = rig.kernel
    assert not (demands(kernel) or kernel.signal or kernel.excused or kernel.stopped)
    for switch in (kernel.flow, kernel.riser, kernel.reserve):
        assert not (switch.closed or switch.signals or switch.overruled)
    assert not demands(rig.run(1000))


def test_a_stored_latch_pumps_in_the_first_pass(rig):
    rig.start(latched=True)
    assert demands(rig.one_pass(0)) == FIRE
    assert rig.kernel.cause == events.BY_STORED_LATCH


@each_switch
def test_a_switch_pumps_at_once_and_through_a_gap_shorter_than_400_ms(rig, switch):
    assert demands(rig.one_pass(0, switch)) == WATER
    assert demands(rig.run(399)) == WATER
    assert not demands(rig.run(1))


@each_switch
@pytest.mark.parametrize("retard_ms", [1000, 10_000, 25_000])
def test_a_switch_latches_after_the_retard(rig, switch, retard_ms):
    rig.start(retard_ms=retard_ms)
    assert demands(rig.keep(retard_ms - 1, switch)) == WATER
    assert demands(rig.run(1, switch)) == FIRE
    assert demands(rig.run(60_000)) == FIRE
    assert rig.kernel.cause == SWITCHES[switch]


def test_a_pass_that_overshoots_the_retard_latches(rig):
    rig.one_pass(50, "flow_switch")
    assert rig.one_pass(2**30 - 1, "flow_switch").latched


def test_the_retard_adds_up_both_switches_across_a_gap(rig):
    rig.keep(6000, "flow_switch")
    rig.one_pass(1000)
    assert not rig.keep(3999, "riser_switch").latched
    assert rig.run(1, "riser_switch").cause == events.BY_RISER_SWITCH


@each_switch
@pytest.mark.parametrize(("quiet_ms", "latches"), [(19_999, True), (20_000, False)])
def test_the_sixth_signal_latches_unless_20_s_of_quiet_came_between(rig, switch, quiet_ms, latches):
    for _ in range(5):
        assert not rig.one_pass(50, switch).latched
        rig.one_pass(400)
        rig.run(quiet_ms - 400)
    assert rig.one_pass(50, switch).latched == latches


def test_20_s_of_quiet_gives_the_whole_retard_again(rig):
    rig.keep(9000, "flow_switch")
    rig.one_pass(400)
    rig.run(19_600)
    assert not rig.keep(9999, "flow_switch").latched
    assert rig.run(1, "flow_switch").latched


def test_fire_must_be_held_for_a_second_without_a_break(rig):
    for _ in range(2):
        rig.keep(999, "fire_button")
        assert not demands(rig.one_pass(0))
    assert demands(rig.keep(1000, "fire_button")) == FIRE
    assert rig.kernel.cause == events.BY_BUTTON


def test_a_request_latches_and_the_first_cause_is_kept(rig):
    rig.kernel.latch(events.BY_REMOTE)
    rig.kernel.latch(events.BY_PROBE)
    assert demands(rig.one_pass(50)) == FIRE
    assert rig.keep(11_000, "flow_switch", "fire_button").cause == events.BY_REMOTE


def test_a_suspicion_pumps_while_it_lasts_and_never_latches(rig):
    assert demands(rig.one_pass(0, "suspect", "rest", "explains")) == WATER
    assert demands(rig.run(30_000, "suspect")) == WATER
    assert not demands(rig.one_pass(0))


def test_stop_must_be_held_for_three_seconds_without_a_break(rig):
    rig.start(latched=True)
    rig.keep(400)
    rig.keep(2999, "stop_button")
    rig.one_pass(0)
    assert demands(rig.keep(2999, "stop_button")) == FIRE
    assert not demands(rig.run(1, "stop_button"))
    assert rig.kernel.stopped
    assert not rig.one_pass(50, "stop_button").stopped


def test_a_stop_that_is_down_at_the_start_ends_nothing(rig):
    rig.start(latched=True)
    assert rig.run(10_000, "stop_button").latched


def test_a_stuck_fire_button_does_not_undo_stop(rig):
    assert rig.keep(1000, "fire_button").latched
    rig.press_stop("fire_button")
    assert not demands(rig.run(5000, "fire_button"))


def test_fire_wins_over_a_stop_in_the_same_pass(rig):
    rig.keep(400)
    rig.one_pass(50, "fire_button", "stop_button")
    kernel = rig.one_pass(3000, "fire_button", "stop_button")
    assert kernel.stopped and kernel.latched


@each_switch
@pytest.mark.parametrize("before_ms", [1000, 10_000], ids=["in the retard", "latched"])
def test_a_shorted_stop_never_stops_the_water_and_the_latch_returns(rig, switch, before_ms):
    rig.keep(before_ms, switch)
    assert demands(rig.press_stop(switch)) == WATER
    assert demands(rig.run(9999, switch, "stop_button")) == WATER
    assert demands(rig.run(1, switch, "stop_button")) == FIRE
    assert demands(rig.run(60_000, switch, "stop_button")) == FIRE


@pytest.mark.parametrize(("up_ms", "overruled"), [(399, False), (400, True)])
def test_stop_counts_again_only_after_400_ms_up(rig, up_ms, overruled):
    rig.press_stop("flow_switch")
    rig.keep(up_ms, "flow_switch")
    assert rig.keep(3000, "flow_switch", "stop_button").flow.overruled == overruled


def test_one_missed_reading_of_a_shorted_stop_is_no_release_however_long_the_pass(rig):
    rig.press_stop("flow_switch")
    rig.one_pass(5000, "flow_switch")
    assert rig.keep(3000, "flow_switch", "stop_button").pump


@each_switch
def test_two_stops_overrule_a_switch_until_it_clears(rig, switch):
    rig.press_stop(switch)
    assert not demands(rig.press_stop(switch))
    assert not demands(rig.run(30_000, switch))
    rig.run(399)
    assert not demands(rig.one_pass(50, switch))
    rig.run(400)
    assert demands(rig.one_pass(50, switch)) == WATER
    assert demands(rig.press_stop(switch)) == WATER


@each_switch
def test_an_overrule_leaves_the_other_switch_and_a_suspicion_their_say(rig, switch):
    (other,) = set(SWITCHES) - {switch}
    rig.press_stop(switch)
    assert demands(rig.press_stop(switch, other)) == WATER
    assert rig.run(10_000, switch, other).cause == SWITCHES[other]
    rig.run(400, switch)
    assert not demands(rig.press_stop(switch))
    assert demands(rig.one_pass(50, switch, "suspect")) == WATER


def test_the_reserve_shuts_the_taps_at_once_and_through_5_s_of_slosh(rig):
    assert demands(rig.one_pass(0, "tank_low")) == {"taps_shut"}
    assert demands(rig.run(4999)) == {"taps_shut"}
    assert not demands(rig.run(1))


def test_two_stops_overrule_the_float_but_open_no_tap_in_a_fire(rig):
    assert rig.press_stop("tank_low").taps_shut
    assert not rig.press_stop("tank_low").taps_shut
    assert rig.one_pass(50, "tank_low", "flow_switch").taps_shut


@each_switch
def test_a_latched_pump_rests_only_with_both_switches_at_rest(rig, switch):
    rig.start(latched=True)
    assert demands(rig.one_pass(50, "rest")) == {"taps_shut", "latched"}
    assert demands(rig.one_pass(50, "rest", switch)) == FIRE
    rig.press_stop(switch)
    rig.press_stop(switch)
    rig.kernel.latch(events.BY_PROBE)
    assert demands(rig.one_pass(50, "rest", switch)) == FIRE


@each_switch
def test_an_excuse_holds_back_the_latch_for_45_s_and_never_the_water(rig, switch):
    assert demands(rig.run(44_999, switch, "explains")) == WATER
    assert rig.kernel.excused
    assert not rig.run(1, switch, "explains").excused
    assert demands(rig.run(9999, switch, "explains")) == WATER
    assert demands(rig.run(1, switch, "explains")) == FIRE


def test_an_excuse_that_comes_after_the_signal_is_not_believed(rig):
    rig.one_pass(50, "flow_switch")
    assert not rig.one_pass(0, "flow_switch", "explains").excused
    assert rig.run(10_000, "flow_switch", "explains").latched


def test_an_excuse_is_renewed_only_by_a_pass_with_neither_it_nor_a_signal(rig):
    assert not rig.run(45_000, "explains").excused
    rig.one_pass(50, "flow_switch")
    assert not rig.run(400, "explains").excused
    rig.one_pass(50)
    assert rig.run(44_999, "explains").excused


def test_no_excuse_holds_against_fire_held(rig):
    assert demands(rig.keep(1000, "fire_button", "explains")) == FIRE
    assert not rig.kernel.excused


@each_switch
@pytest.mark.parametrize(("asked_ms", "lent_ms"), [(5000, 5000), (30_000, 30_000), (30_001, 30_000)])
def test_a_loan_sets_the_switches_aside_for_30_s_at_most(rig, switch, asked_ms, lent_ms):
    rig.kernel.lend(asked_ms)
    assert not demands(rig.run(lent_ms - 1, switch))
    assert demands(rig.run(1, switch)) == WATER


def test_a_loan_can_be_renewed_while_it_lasts_and_given_back(rig):
    for _ in range(3):
        rig.kernel.lend(30_000)
        assert not demands(rig.run(29_000, "flow_switch"))
    rig.kernel.lend(0)
    assert demands(rig.one_pass(0, "flow_switch")) == WATER


def test_a_suspicion_ends_a_loan_for_good(rig):
    rig.kernel.lend(30_000)
    assert rig.one_pass(0, "flow_switch", "suspect").signal
    assert demands(rig.one_pass(0, "flow_switch")) == WATER


def test_a_latch_ends_a_loan_and_refuses_the_next(rig):
    rig.kernel.lend(30_000)
    rig.kernel.latch(events.BY_REMOTE)
    rig.kernel.lend(30_000)
    assert rig.one_pass(0, "flow_switch").signal


@each_switch
def test_a_loan_cannot_take_away_a_signal_that_came_first(rig, switch):
    rig.one_pass(50, switch)
    rig.kernel.lend(30_000)
    assert demands(rig.one_pass(50, switch)) == WATER


@pytest.fixture(scope="module")
def nodes():
    return list(ast.walk(ast.parse(Path(source.__file__).read_text(encoding="utf-8"))))


def test_it_imports_no_other_control_code(nodes):
    imports = {ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)}
    assert imports == {"from .. import events", "from ..signals import Inputs, Wishes"}


def test_it_holds_no_float_and_reads_only_contacts(nodes):
    assert not [node for node in nodes if isinstance(node, ast.Div | ast.Pow)]
    assert not [node for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, float)]
    assert "float" not in {node.id for node in nodes if isinstance(node, ast.Name)}
    attributes = {ast.unparse(node) for node in nodes if isinstance(node, ast.Attribute)}
    assert {name for name in attributes if name.startswith(("inputs.", "wishes."))} == {
        *("inputs.flow_switch", "inputs.riser_switch", "inputs.tank_low"),
        *("inputs.fire_button", "inputs.stop_button"),
        *("wishes.suspect", "wishes.explains", "wishes.rest"),
    }


def test_its_state_is_whole_numbers_and_flags(rig):
    def kinds(thing):
        return (
            {type(thing)}
            if not hasattr(thing, "__dict__")
            else set().union(*map(kinds, vars(thing).values()))
        )

    assert kinds(rig.kernel) == {int, bool}
    assert kinds(rig.run(1000)) == {int, bool}
    assert kinds(rig.press_stop("flow_switch", "tank_low", "explains")) == {int, bool}
