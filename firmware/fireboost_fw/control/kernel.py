"""The fire decision. Contacts and elapsed milliseconds go in; the pump, the taps and the latch come out.

It knows no pressure, meter or curve, so none of those can talk it out of a fire. Other code may add a demand,
and can take none away. docs/control.md has the rules as a table.
"""

from .. import events
from ..signals import Inputs, Wishes

BOUNCE_MS = 400  # a contact counts as unchanged through any shorter gap
SLOSH_MS = 5000  # the same for the tank's float
FIRE_HOLD_MS = 1000
STOP_HOLD_MS = 3000
RETURNS = 6  # a signal that begins this often is a fire, however brief each is,
FORGET_MS = 20_000  # unless the switches were quiet, or excused, for this long in between
LONGEST_EXCUSE_MS = 45_000
LONGEST_LOAN_MS = 30_000


class Switch:
    """A contact that counts from the first pass in which it closes, and that STOP can overrule."""

    def __init__(self, gap_ms: int) -> None:
        self._gap_ms = gap_ms
        self._left_ms = 0  # until it counts as open
        self._stopped = False  # STOP has been held once since it closed
        self.overruled = False

    @property
    def closed(self) -> bool:
        return self._left_ms > 0

    @property
    def signals(self) -> bool:
        return self._left_ms > 0 and not self.overruled

    def step(self, dt_ms: int, closed: bool) -> None:
        self._left_ms = self._gap_ms if closed else max(self._left_ms - dt_ms, 0)
        if not self._left_ms:
            self._stopped = self.overruled = False

    def stop(self) -> None:
        self.overruled, self._stopped = self._stopped, self.closed


class Hold:
    """A button that counts once for each long press, so that a short circuit is one press and no more."""

    def __init__(self, hold_ms: int, counts_at_start: bool) -> None:
        self._hold_ms = hold_ms
        self._armed = counts_at_start  # it has been released since the last press that counted
        self._down = not counts_at_start
        self._left_ms = 0  # until it counts as held, or as released

    def step(self, dt_ms: int, down: bool) -> bool:
        if down == self._down:
            self._left_ms = max(self._left_ms - dt_ms, 0)
        else:  # a long pass says nothing of when in it the button moved
            self._down, self._left_ms = down, self._hold_ms if down else BOUNCE_MS
        if self._left_ms:
            return False
        pressed, self._armed = down and self._armed, not down
        return pressed


class Kernel:
    def __init__(self, retard_ms: int, latched: bool) -> None:
        self._retard_ms = retard_ms
        self.flow = Switch(BOUNCE_MS)
        self.riser = Switch(BOUNCE_MS)
        self.reserve = Switch(SLOSH_MS)
        self._fire = Hold(FIRE_HOLD_MS, True)
        self._stop = Hold(STOP_HOLD_MS, False)  # one that is down at the start may have been stuck for days
        self._lent_ms = 0
        self._excuse_ms = LONGEST_EXCUSE_MS
        self._forget()

        self.cause = events.BY_STORED_LATCH if latched else 0  # of the latch; 0 while there is none
        self.stopped = False  # for one pass, as STOP has been held
        self.signal = False  # a switch says that a head is open
        self.excused = False  # and a test is believed to be the reason, if it does
        self.pump = False  # at fire speed
        self.taps_shut = False

    @property
    def latched(self) -> bool:
        """The alarm sounds while this holds."""
        return self.cause != 0

    def latch(self, cause: int) -> None:
        """The pump and the taps follow in the next pass."""
        self.cause = self.cause or cause
        self._lent_ms = 0
        self._forget()

    def lend(self, duration_ms: int) -> None:
        """An installer at the console has the test outlet open, and must choose the pump's speed.

        This alone sets the switches aside. It must come before their signal, and any suspicion ends it.
        """
        if not (self.signal or self.latched):
            self._lent_ms = min(duration_ms, LONGEST_LOAN_MS)

    def step(self, dt_ms: int, inputs: Inputs, wishes: Wishes) -> None:
        self.flow.step(dt_ms, inputs.flow_switch)
        self.riser.step(dt_ms, inputs.riser_switch)
        self.reserve.step(dt_ms, inputs.tank_low)
        self.stopped = self._stop.step(dt_ms, inputs.stop_button)
        if self.stopped:
            self._end_run()
        if self._fire.step(dt_ms, inputs.fire_button):
            self.latch(events.BY_BUTTON)

        self._lent_ms = 0 if wishes.suspect else max(self._lent_ms - dt_ms, 0)
        self.signal = (self.flow.signals or self.riser.signals) and not self._lent_ms
        self._weigh_excuse(dt_ms, wishes.explains)
        self._count(dt_ms, self.signal and not (self.excused or self.latched))

        demand = self.signal or wishes.suspect
        # An overruled switch is not at rest: it could not tell of a head that opened.
        resting = wishes.rest and not (self.flow.closed or self.riser.closed)
        self.pump = demand or (self.latched and not resting)
        self.taps_shut = demand or self.latched or self.reserve.signals

    def _end_run(self) -> None:
        self.cause = 0
        self._forget()
        self.flow.stop()
        self.riser.stop()
        self.reserve.stop()

    def _weigh_excuse(self, dt_ms: int, offered: bool) -> None:
        """An excuse must come before the signal that it explains, and cannot be renewed while that lasts."""
        if offered:
            self._excuse_ms = max(self._excuse_ms - dt_ms, 0)
        else:
            self._excuse_ms = 0 if self.signal else LONGEST_EXCUSE_MS
        self.excused = offered and self._excuse_ms > 0 and not self.latched

    def _forget(self) -> None:
        self._heard_ms = self._returns = self._forget_ms = 0
        self._counting = False

    def _count(self, dt_ms: int, counting: bool) -> None:
        began, self._counting = counting and not self._counting, counting
        self._forget_ms = FORGET_MS if counting else self._forget_ms - dt_ms
        if began:  # at some time in this pass, so the pass does not count towards the retard
            self._returns += 1
        elif counting:
            self._heard_ms += dt_ms
        elif self._forget_ms <= 0:
            self._forget()
        if self._heard_ms >= self._retard_ms or self._returns == RETURNS:
            self.latch(events.BY_FLOW_SWITCH if self.flow.signals else events.BY_RISER_SWITCH)
