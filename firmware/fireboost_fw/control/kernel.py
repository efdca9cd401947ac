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
RETURNS = 3  # a signal that begins this often is a fire, however brief each is,
FORGET_MS = 20_000  # unless the switches were quiet for this long in between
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
        self._left_ms = hold_ms if counts_at_start else 0  # 0 once the press is used
        self._up_ms = 0

    def step(self, dt_ms: int, down: bool) -> bool:
        if not down:
            self._up_ms = min(self._up_ms + dt_ms, BOUNCE_MS)
            if self._left_ms or self._up_ms == BOUNCE_MS:
                self._left_ms = self._hold_ms
            return False
        # A long pass says nothing of when in it the press began.
        counting, self._up_ms = self._left_ms and not self._up_ms, 0
        if not counting:
            return False
        self._left_ms = max(self._left_ms - dt_ms, 0)
        return not self._left_ms


class Kernel:
    def __init__(self, retard_ms: int, latched: bool) -> None:
        self._retard_ms = retard_ms
        self.flow = Switch(BOUNCE_MS)
        self.riser = Switch(BOUNCE_MS)
        self.reserve = Switch(SLOSH_MS)
        self._fire = Hold(FIRE_HOLD_MS, True)
        self._stop = Hold(STOP_HOLD_MS, False)  # one that is down at the start may have been stuck for days
        self._heard_ms = self._returns = self._forget_ms = self._lent_ms = 0
        self._excuse_ms = LONGEST_EXCUSE_MS
        self._counting = False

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
        self.cause = self.cause or cause

    def lend(self, duration_ms: int) -> None:
        """An installer at the console has the test outlet open, and must choose the pump's speed.

        This alone sets the switches aside. Any suspicion of a fire ends it.
        """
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

        self._lent_ms = 0 if wishes.suspect or self.latched else max(self._lent_ms - dt_ms, 0)
        self.signal = (self.flow.signals or self.riser.signals) and not self._lent_ms
        self._weigh_excuse(dt_ms, wishes.explains)
        self._count(dt_ms, self.signal and not self.excused)

        demand = self.signal or wishes.suspect
        self.pump = demand or (self.latched and not wishes.rest)
        self.taps_shut = demand or self.latched or self.reserve.signals

    def _end_run(self) -> None:
        self.cause = self._heard_ms = self._returns = 0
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

    def _count(self, dt_ms: int, counting: bool) -> None:
        began, self._counting = counting and not self._counting, counting
        if not counting:
            self._forget_ms = max(self._forget_ms - dt_ms, 0)
            if not self._forget_ms:
                self._heard_ms = self._returns = 0
            return
        self._forget_ms = FORGET_MS
        if began:
            self._returns = min(self._returns + 1, RETURNS)
        else:
            self._heard_ms = min(self._heard_ms + dt_ms, self._retard_ms)
        if self._heard_ms == self._retard_ms or self._returns == RETURNS:
            self.latch(events.BY_FLOW_SWITCH if self.flow.signals else events.BY_RISER_SWITCH)
