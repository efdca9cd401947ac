"""What passes between the layers. Each is made once and overwritten every pass, to spare the heap."""

PASS_MS = 50  # the control loop's period


class Inputs:
    """What the board read. A contact is True while it is active, whichever way it is wired."""

    def __init__(self) -> None:
        self.pressure_mv: int | None = None  # at the converter's pin; None if this pass has no new sample
        self.flow_pulses = 0  # running total, modulo 2**16
        self.flow_switch = False
        self.fire_button = False
        self.stop_button = False
        self.smoke = False
        self.tank_low = False  # down to the fire reserve
        self.riser_switch = False  # the pressure behind the sprinklers' check valve is low
        self.tamper = False  # the sprinklers' stop valve is not fully open


class Outputs:
    """What the board must set."""

    def __init__(self) -> None:
        self.taps_open = True  # the priority valve
        self.test_valve = False
        self.run_relay = False
        self.heartbeat = False  # toggles every pass while the controller can fight a fire itself
        self.sounder = False
        self.light = False


class DriveCommand:
    """What the drive must do. Only the gate writes this."""

    def __init__(self) -> None:
        self.run = False
        self.frequency_hz = 0.0
        self.reset = False  # while True, the link resets any trip, as often as the drive allows


class DriveStatus:
    """What the drive last said. Nothing else here means anything while `online` is False."""

    def __init__(self) -> None:
        self.online = False  # it answered a status read within the last second
        self.running = False
        self.reverse = False
        self.tripped = False
        self.fault_code = 0  # the drive's own number, while tripped
        self.frequency_hz = 0.0  # its output
        self.current_a: float | None = None
        self.limit_hz: float | None = None  # its lowest upper frequency limit; None until read
        self.obeys = True  # False while it keeps refusing commands, or reads back another set-point


class Wishes:
    """What the code outside the kernel would like. The kernel's own demands come before all of it."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self.run = False
        self.frequency_hz = 0.0
        self.overspeed = False  # a test may pass the rated frequency
        self.taps_open = True
        self.test_valve = False
        self.heartbeat = True  # False while commissioning tries the backup wiring
        self.sounder = False

        self.suspect = False  # this may be a fire: pump, and shut the taps
        self.explains = False  # a test's outlet, or pipes that are filling, may work the switches
        self.rest = False  # no outlet is open, so a latched pump may stop
