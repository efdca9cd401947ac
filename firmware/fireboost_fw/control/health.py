"""Which faults are present, and whether the system is ready for a fire."""

from .. import events, faults

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# Only running the pump can find or clear these, so they must outlive a reset.
REMEMBERED = (
    1 << faults.PUMP_WEAK
    | 1 << faults.SELF_TEST
    | 1 << faults.FLOW_SWITCH
    | 1 << faults.RISER_SWITCH
    | 1 << faults.TEST_VALVE
    | 1 << faults.PRIORITY_VALVE
    | 1 << faults.DRY_RUN
)


class Health:
    def __init__(self, log: "Callable[[int, int], None]", remembered: int) -> None:
        self.log = log
        self.mask = remembered & REMEMBERED

    def has(self, fault: int) -> bool:
        return self.mask >> fault & 1 == 1

    def report(self, fault: int, active: bool) -> None:
        if self.mask >> fault & 1 != active:
            self.mask ^= 1 << fault
            self.log(events.FAULT_ON if active else events.FAULT_OFF, fault)
