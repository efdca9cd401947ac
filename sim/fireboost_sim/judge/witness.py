"""The facts that several invariants need: who is pressing what, and whether the board can act."""

from math import inf

from fireboost_sim.plant import Plant
from fireboost_sim.plant.machinery import Machinery

# Line faults that no master can see past once they spoil nearly every exchange.
SILENCING = ("noise", "corrupt", "late", "reply_lost", "request_cut", "head_lost", "tail_lost", "top_bit")
SILENCING_FAULTS = tuple(f"bus_{name}" for name in (*SILENCING, "write_offset"))
NEARLY_EVERY = 0.75
BLINDING = ("pressure_open", "pressure_short", "pressure_frozen")

# Each hold has a little room either side, for sampling and debouncing.
FIRE_MAY_S, FIRE_MUST_S = 0.8, 1.4
STOP_MAY_S = 2.8
STUCK_STOP_S = 6.5  # a STOP button that sticks looks like a hand at first, but not for ever
REACTION_S = 1.0
SIGNAL_S = 0.5  # a contact that opens again sooner has told nobody anything


def bus_works(machinery: Machinery) -> bool:
    faults = machinery.faults
    silenced = any(faults.get(name, 0) >= NEARLY_EVERY for name in SILENCING_FAULTS) if faults else False
    return not (silenced or "bus_cut" in faults or "settings_lost" in faults)


def is_commanded(machinery: Machinery) -> bool:
    """Whether the faults leave a board that can talk to the drive."""
    held = any(event.fault == "controller_reset" and event.lasts_s for event in machinery.active)
    return bus_works(machinery) and not (held or machinery.has("controller_dead"))


class Witness:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._changes = -1
        self._fire_since_s = self._stop_since_s = inf
        self.now_s = plant.time_s
        self.dt_s = 0.0
        self.mode = ""
        self.latched = self.ready = False
        self.alive = True
        self.booted_s = -inf
        self.changed = False  # an event began or ended since the last look
        self.bus_works = True
        self.in_command = self._commanded = True
        self.handed_over = self._taken = False  # the backup wiring has just had to take the pump
        self.fire_presses = 0
        self.fire_held = False  # for about long enough to count
        self.may_stop_until_s = -inf
        self.signalled = False  # by a fire input
        self.alarm = False
        self._signal_s = 0.0
        self._stop_presses = 0
        self._stops_when_clear = [0, 0]
        self._faults: set[str] = set()  # of the whole run

    @property
    def must_see(self) -> bool:
        """With two switches, no one fault may hide a fire."""
        return self._plant.parts.riser_switch_kpa > 0 and len(self._faults) <= 1

    def update(self, mode: str, latched: bool, ready: bool, alive: bool) -> None:
        plant = self._plant
        now_s = plant.time_s
        self.dt_s, self.now_s = now_s - self.now_s, now_s
        if alive and not self.alive:
            self.booted_s = now_s
        self.mode, self.latched, self.ready, self.alive = mode, latched, ready, alive
        self.changed = len(plant.changes) != self._changes
        if self.changed:
            self._changes = len(plant.changes)
            self._take_in_events()
        self.in_command = alive and self.bus_works
        taken = plant.on_backup and not self._commanded
        self.handed_over, self._taken = taken and not self._taken, taken

        fire_held_s = now_s - self._fire_since_s
        self.fire_held = fire_held_s >= FIRE_MAY_S
        seen_pressed = alive and self._fire_since_s > self.booted_s + REACTION_S
        asked = seen_pressed and FIRE_MUST_S <= fire_held_s < FIRE_MUST_S + REACTION_S
        self._signal_s = self._signal_s + self.dt_s if plant.mains and self._switch_signals() else 0.0
        self.signalled = asked or self._signal_s > SIGNAL_S
        self.alarm = plant.wiring.alarm or (latched and not plant.parts.has_sounder)
        stop_held_s = now_s - self._stop_since_s
        stops_s = 0.0 if taken else STOP_MAY_S  # the backup wiring does not time it
        if stop_held_s >= stops_s and ("stop" in plant.pressed or stop_held_s < STUCK_STOP_S):
            self.may_stop_until_s = now_s + REACTION_S

    def _switch_signals(self) -> bool:
        """One that has been on through two presses of STOP is overruled, until it clears."""
        sensors, signals = self._plant.sensors, False
        for index, closed in enumerate((sensors.flow_switch, sensors.riser_switch)):
            if not closed:
                self._stops_when_clear[index] = self._stop_presses
            signals = signals or (closed and self._stop_presses - self._stops_when_clear[index] < 2)
        return signals

    def _take_in_events(self) -> None:
        plant = self._plant
        self.bus_works, self._commanded = bus_works(plant), is_commanded(plant)
        self._faults |= plant.faults.keys() - {"smoke"}
        self._stop_presses += plant.stop_button and self._stop_since_s == inf
        if plant.fire_button and self._fire_since_s == inf:
            self.fire_presses += 1
        self._fire_since_s = min(self._fire_since_s, self.now_s) if plant.fire_button else inf
        self._stop_since_s = min(self._stop_since_s, self.now_s) if plant.stop_button else inf
