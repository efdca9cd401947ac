"""A sprinkler that opens during commissioning takes the pump over."""

import pytest

from fireboost_fw.control import modes
from fireboost_sim.scenario import Event


@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize(
    ("step", "when", "within_s"),
    [
        ("rotation", "runs well", 6),
        ("rotation", "Shut", 30),
        ("pump_test", "3 of", 6),
        ("pump_test", "Shut", 30),
        ("overspeed", "design fire", 6),
        ("flow_switch", "towards", 6),
        ("backup", "BACKUP lamp", 35),
    ],
)
def test_a_sprinkler_takes_over_from_a_test(commission, board_at, step, when, within_s, plain):
    """It opens in the outlet's place, which is the hardest to tell.

    On the backup wiring the pump is at fire speed already, and only the alarm comes late.
    """
    assert_takes_over(commission, board_at(step, plain=plain), when, within_s, plain=plain)


@pytest.mark.parametrize(("step", "when"), [("riser_switch", "a little"), ("check_valve", "lowest tap")])
def test_a_sprinkler_takes_over_from_a_test_of_the_riser(commission, board_at, step, when):
    assert_takes_over(commission, board_at(step), when, 6)


def assert_takes_over(commission, board, when, within_s, plain=False):
    """The water comes within that time, and the alarm a retard later."""
    opened_s, fought_s, latched_s, wait = [], [], [], board.wait

    def open_a_head(request):
        if when in request.text and not opened_s:
            board.begin(Event(open="study"))
            opened_s.append(board.plant.time_s)
            return request.action == "outlet" and "of 16" not in request.text

    def watch(seconds):
        for _ in range(round(seconds / 0.05)):
            wait(0.05)
            controller = board.app.controller
            if controller.mode in modes.FIGHTING and opened_s:
                fought_s.append(board.plant.time_s)
            if controller.latched:
                latched_s.append(board.plant.time_s)

    board.wait = watch
    assert "call the fire service" in commission(board, plain=plain, on_request=open_a_head).json["error"]
    board.wait(15)
    assert fought_s[0] - opened_s[0] < within_s
    assert latched_s[0] - fought_s[0] < board.plant.parts.retard_s + 1
    assert board.plant.frequency_hz >= board.plant.parts.fire_hz


def test_a_sprinkler_is_seen_beside_a_wide_open_outlet(commission, board_at):
    board = board_at("overspeed")

    def open_both(request):
        if "Close" in request.text:
            assert board.plant.outlet_k > 40
            board.begin(Event(open="study"))
            return True

    outcome = commission(board, on_request=open_both)
    assert "fire run has begun" in outcome.json["error"]
    assert "will take it for a sprinkler" not in outcome.err  # it has
    assert all("there is no" in line for line in outcome.err.splitlines() if "hold STOP" in line)
    board.wait(10)
    assert board.app.controller.latched
