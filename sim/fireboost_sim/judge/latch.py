"""Invariants 3 and 4: a fire run begins only for a reason, and ends only by STOP."""

from collections import deque
from math import inf

from fireboost_sim.judge.witness import REACTION_S, Witness
from fireboost_sim.plant import Plant

SAVE_S = 3.0  # of running time, for a change of the latch to reach the flash
FLOW_REMEMBERED_S = 30.0
SIGNALS_REMEMBERED_S = 90.0
GAP_S = 0.4  # a contact that opens for less has only bounced
# A house has these in ordinary life, so they are no reason to take a passing signal for a fire.
ORDINARY = (
    "trapped_air",
    "power_cut",
    "smoke",
    "leak",
    "riser_temperature",
    "water_hammer",
)


class Latch:
    """Its clock stops while the board is down, so a latch that shows at a boot is judged as of then."""

    def __init__(self, plant: Plant, witness: Witness) -> None:
        self._plant, self._witness = plant, witness
        self._clock_s = 0.0
        self._flow_s = self._signal_s = self._run_on_s = self._misled_s = self._pressed_s = -inf
        self._signals: deque[list[float]] = deque()  # when each began and ended
        self._used_press = (0, -inf)
        self._unsaved_s = 0.0
        self._cut_unsaved = False
        self.latched = False  # as it should be, even while the board is down

    def check_start(self) -> str | None:
        witness = self._witness
        self._follow_saving()
        self._gather_signs()
        if self.latched or not (witness.alive and witness.latched):
            return None
        self.latched, self._unsaved_s = True, SAVE_S
        if self._cut_unsaved or self._may_be_a_fire():
            return None
        # A press counts once, or a stuck FIRE button would excuse every latch after it.
        press = (witness.fire_presses, witness.booted_s)
        if self._clock_s <= self._pressed_s + REACTION_S and press != self._used_press:
            self._used_press = press
            return None
        return "A fire run began with no sprinkler flowing, no switch signalling and nobody asking."

    def check_end(self) -> str | None:
        witness = self._witness
        if not self.latched or witness.latched or not witness.alive:
            return None
        since_boot_s = witness.now_s - witness.booted_s
        if witness.now_s <= witness.may_stop_until_s or self._cut_unsaved:
            self.latched, self._unsaved_s = False, SAVE_S
            return None
        if since_boot_s < REACTION_S:
            return None
        self.latched = False
        if since_boot_s < 2 * REACTION_S:
            return "The fire run was forgotten when the board restarted."
        return "The fire run ended although nobody held STOP."

    def _follow_saving(self) -> None:
        """If the power fails before a change can be saved, either state may come back."""
        witness = self._witness
        if not witness.alive and witness.now_s <= witness.may_stop_until_s:
            self._cut_unsaved = True  # STOP may have counted between two looks
        if not self._plant.mains:
            self._cut_unsaved = self._cut_unsaved or self._unsaved_s > 0
        elif witness.alive:
            self._unsaved_s -= witness.dt_s
            if witness.now_s - witness.booted_s > REACTION_S:
                self._cut_unsaved = False

    def _gather_signs(self) -> None:
        plant, witness = self._plant, self._witness
        self._clock_s = now_s = self._clock_s + witness.dt_s * witness.alive
        if plant.open_heads or plant.outlet_k:
            self._flow_s = now_s
        if witness.fire_held:
            self._pressed_s = now_s
        if plant.sensors.flow_switch or plant.sensors.riser_switch:
            if now_s - self._signal_s > GAP_S:
                self._signals.append([now_s, now_s])
            self._signals[-1][1] = self._signal_s = now_s
            while self._signals[0][1] < now_s - SIGNALS_REMEMBERED_S:
                self._signals.popleft()
        if plant.faults:
            if plant.flow_lpm and not plant.wiring.taps_open:
                self._run_on_s = now_s
            if any(name not in ORDINARY for name in plant.faults):
                self._misled_s = now_s

    def _may_be_a_fire(self) -> bool:
        """A stuck switch may cost a false alarm. So may a lesser sign, if a fault hides its end."""
        lately_s = self._clock_s - FLOW_REMEMBERED_S
        if self._flow_s > lately_s or (
            self._misled_s > lately_s and max(self._signal_s, self._run_on_s) > lately_s
        ):
            return True
        signalled_s = sum(end_s - begin_s + GAP_S for begin_s, end_s in self._signals)
        insistent = signalled_s > 0.9 * self._plant.parts.retard_s or len(self._signals) > 2
        return insistent and self._signal_s > self._clock_s - REACTION_S
