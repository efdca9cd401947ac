"""From the board's output pins to the valves, the sounder and the drive's terminals, by way of the backup.

hardware/backup.md has the circuit: K1 is held by the heartbeat, and K3 runs the pump without the board.
"""

from collections.abc import Container
from math import inf
from typing import Any

from fireboost_sim.plant.parts import Parts

RELAY_HOLDS_S = 1.9  # K1, after the heartbeat's last rising edge
DRIVERS_HOLD_S = 3.0  # RUN and the priority valve, after their pins are let go
LONGEST_CHIRP_S = 1.2  # as a flash write can stretch one. A longer sound is the fire alarm
LONGEST_GAP_S = 0.8  # and so is a sound that follows another within this
LONGEST_PAUSE_S = 2.6  # within the alarm's rhythm


class Wiring:
    """Without power the priority valve springs open and the test valve shuts."""

    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._sealing = parts.backup_wiring and parts.riser_switch_kpa > 0  # the circuit with a riser switch
        self._since_beat_s = self._k3_s = self._sound_s = 0.0
        self._held_s = self._silent_s = inf
        self.on_backup = self.run_terminal = self.preset_terminal = False
        self.taps_open, self.test_open = True, False
        self.sounder = self.alarm = False
        self._let_go()
        self.set_faults(())

    def set_faults(self, faults: Container[str]) -> None:
        self._mains = "power_cut" not in faults
        self._run_welded = "run_relay_stuck" in faults
        if not self._mains:
            self._since_beat_s = RELAY_HOLDS_S
            self._let_go()

    def release(self) -> None:
        """The board's pins float."""
        if not self._sealing:
            self._let_go()
        elif self._held_s == inf:
            self._held_s = DRIVERS_HOLD_S
            self._heartbeat = self._test_valve = self._sounder = self.light = False

    def _let_go(self) -> None:
        self._taps_open, self._held_s = True, inf
        self._heartbeat = self._test_valve = self._run_relay = self._sounder = self.light = False

    def write(self, outputs: Any) -> None:
        if not self._mains:
            return
        self._taps_open, self._test_valve, self._held_s = outputs.taps_open, outputs.test_valve, inf
        self._run_relay, self.light = outputs.run_relay, outputs.light
        self._sounder = outputs.sounder and self._parts.has_sounder
        if outputs.heartbeat and not self._heartbeat:
            self._since_beat_s = 0.0
        self._heartbeat = outputs.heartbeat

    def step(self, dt_s: float, flow_switch: bool, other_call: bool, stop: bool) -> None:
        """`other_call` is the riser switch or FIRE, which only the sealing circuit hears."""
        parts = self._parts
        self._since_beat_s += dt_s
        self._held_s -= dt_s
        if self._held_s <= 0:
            self._let_go()
        self.on_backup = parts.backup_wiring and self._since_beat_s > RELAY_HOLDS_S
        k3 = False
        if self.on_backup:
            sealed = self.preset_terminal and not stop
            k3 = self._mains and (flow_switch or (self._sealing and (other_call or sealed)))
            self.run_terminal, self.taps_open, self.test_open = k3, not k3, False
        else:
            self.run_terminal = parts.backup_wiring and (self._run_relay or self._run_welded)
            self.taps_open, self.test_open = self._taps_open, self._test_valve
        self.preset_terminal = k3
        self._k3_s = self._k3_s + dt_s if k3 else 0.0
        self._listen(dt_s, self._sounder or self._k3_s > (parts.retard_s if self._sealing else 0.0))

    def _listen(self, dt_s: float, sounding: bool) -> None:
        """As the household would, to tell the alarm from the chirp of a fault."""
        if sounding:
            again = not self.sounder and self._silent_s < LONGEST_GAP_S
            self._sound_s, self._silent_s = self._sound_s + dt_s, 0.0
            self.alarm = self.alarm or again or self._sound_s > LONGEST_CHIRP_S
        else:
            self._sound_s, self._silent_s = 0.0, self._silent_s + dt_s
            self.alarm = self.alarm and self._mains and self._silent_s < LONGEST_PAUSE_S
        self.sounder = sounding
