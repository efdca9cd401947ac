"""A sprinkler that opens during commissioning takes the pump over."""

import pytest

from fireboost_sim.scenario import Event


@pytest.mark.parametrize(
    ("step", "when", "within_s"),
    [
        ("rotation", "runs well", 6),
        ("rotation", "Shut", 30),
        ("flow_switch", "towards", 6),
        ("pump_test", "3 of", 6),
        ("pump_test", "Shut", 30),
        ("overspeed", "design fire", 6),
        ("backup", "briskly", 35),
    ],
)
def test_a_sprinkler_takes_over_from_a_test(commission, board_at, step, when, within_s):
    """It opens in the outlet's place, which is the hardest to tell.

    On the backup wiring the pump is at fire speed already, and only the latch comes late.
    """
    board, opened_s = board_at(step), []

    def open_a_head(request):
        if when in request.text:
            board.begin(Event(open="study"))
            opened_s.append(board.plant.time_s)
            return request.action == "outlet" and step != "pump_test"

    assert "call the fire service" in commission(board, on_request=open_a_head).json["error"]
    board.wait(opened_s[0] + within_s - board.plant.time_s)
    assert board.plant.time_s < opened_s[0] + within_s + 1
    assert board.app.controller.latched
    board.wait(3)
    assert board.plant.frequency_hz >= 66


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
