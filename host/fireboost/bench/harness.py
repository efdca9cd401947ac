"""The wires between a virtual board's pads and the house, as the site file says they are run."""

from typing import Any

from fireboost_fw.board import BENCH_BAUD, CONTACTS, OUTPUTS
from fireboost_fw.signals import Inputs, Outputs
from fireboost_sim.site import Site


class Harness:
    def __init__(self, site: Site, bench: bool = False) -> None:
        board, sensors, drive = site.board, site.sensors, site.drive
        pins = site.pins_in_use
        inverted = {*board.normally_closed, *board.active_low}
        self._contacts = [(name, 1 << pins[name], name in inverted) for name in CONTACTS if name in pins]
        self._outputs = [(name, 1 << pins[name], name in inverted) for name in OUTPUTS if name in pins]
        self.pulled_high = sum(bit for name, bit, _ in self._contacts if board.pulls_up(name))

        # For the stand-in's Chip.
        self.wiring: dict[str, Any] = {name: pins[name] for name in pins if name not in CONTACTS + OUTPUTS}
        self.wiring["line"] = (
            [BENCH_BAUD, "N", 1] if bench else [drive.baud, drive.parity_letter, drive.stop_bits]
        )
        if sensors.converter == "ads1115":
            self.wiring["ads1115"] = [sensors.ads_address, sensors.ads_channel]

    def held_low(self, inputs: Inputs) -> int:
        """The pads whose contacts are closed."""
        return sum(bit for name, bit, opens in self._contacts if getattr(inputs, name) != opens)

    def outputs(self, driven: int, levels: int) -> Outputs:
        """A resistor holds each output off while nothing drives its pad."""
        outputs = Outputs()
        for name, bit, active_low in self._outputs:
            on = bool(driven & bit) and bool(levels & bit) != active_low
            if name == "priority_valve":
                outputs.taps_open = not on
            else:
                setattr(outputs, name, on)
        return outputs
