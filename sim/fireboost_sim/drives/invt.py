"""INVT Goodrive GD20. Parameter Pgg.nn is at gg * 256 + nn. Fault numbers are the sibling GD200A's."""

from collections.abc import Callable

from fireboost_sim.drives.drive import KEYPAD_LOCKOUT, Drive, word
from fireboost_sim.drives.modbus import Refusal
from fireboost_sim.drives.options import Commissioning, Setup, ramp_rate

COMMAND, SETPOINT = 0x2000, 0x2001
RUN_SOURCE, MAXIMUM, UPPER, LOWER, SPEED_SOURCE, ACCEL, DECEL = 0x01, 0x03, 0x04, 0x05, 0x06, 0x0B, 0x0C
RESTART, RESET_TRIES, RESET_GAP = 0x0115, 0x081C, 0x081D
ADDRESS, BAUD, FORMAT, REPLY_DELAY, TIMEOUT, ON_TIMEOUT = range(0x0E00, 0x0E06)
_RAM_ONLY = 0x8000
_IN_FAULT, _INVALID_VALUE, _BAD_FRAME, _READ_ONLY, _NOT_WHILE_RUNNING = 1, 4, 6, 7, 8
_FORWARD, _REVERSE, _JOG_FORWARD, _JOG_REVERSE, _STOP, _COAST, _RESET, _END_JOG = range(1, 9)


class Gd20(Drive):
    read_limit = write_limit = 16
    address_register = ADDRESS
    bad_value_code = _INVALID_VALUE
    bad_crc_code = _BAD_FRAME
    fault_codes = {
        "overcurrent": 6, "overvoltage": 9, "undervoltage": 10, "overload": 11, "overheat": 16,
        "external": 17, "comms": 18,
    }  # fmt: skip

    def factory_parameters(self) -> dict[int, int]:
        ramp = word(10 * self.quirks.factory_ramp_s)
        return {
            RUN_SOURCE: 0, MAXIMUM: 5000, UPPER: 5000, LOWER: 0, SPEED_SOURCE: 0, ACCEL: ramp, DECEL: ramp,
            RESTART: 0, RESET_TRIES: self.quirks.auto_resets, RESET_GAP: word(10 * self.quirks.auto_reset_s),
            ADDRESS: 1, BAUD: 4, FORMAT: 1, REPLY_DELAY: 0, TIMEOUT: 0, ON_TIMEOUT: 0,
            KEYPAD_LOCKOUT: 1,  # P01.18, unconfirmed
        }  # fmt: skip

    def serial_parameters(self, address: int, baud: int) -> dict[int, int]:
        return {ADDRESS: address, BAUD: 3 if baud == 9600 else 4}

    def source_parameters(self, terminal_run: bool) -> dict[int, int]:
        return {RUN_SOURCE: self.quirks.terminal_code if terminal_run else 2, SPEED_SOURCE: 8}

    def commissioned_parameters(self, plan: Commissioning) -> dict[int, int]:
        top = word(100 * plan.max_hz + 0.499)
        ramp = word(10 * plan.ramp_s * plan.max_hz / self.ratings.motor_hz)
        return {
            MAXIMUM: top, UPPER: top, ACCEL: ramp, DECEL: ramp, RESTART: 1, TIMEOUT: 0, ON_TIMEOUT: 1,
            KEYPAD_LOCKOUT: int(not plan.frees_start),
        }  # fmt: skip

    def interpret(self) -> Setup:
        p = self.parameters
        self.reply_delay_s = max(self.quirks.reply_s, p[REPLY_DELAY] / 1000)
        return Setup(
            limit_hz=min(p[MAXIMUM], p[UPPER]) / 100,
            floor_hz=p[LOWER] / 100,
            rise_hz_per_s=ramp_rate(p[MAXIMUM] / 100, p[ACCEL] / 10),
            fall_hz_per_s=ramp_rate(p[MAXIMUM] / 100, p[DECEL] / 10),
            run_source=self.run_source(p[RUN_SOURCE], p[RUN_SOURCE] == 2),
            speed_from_bus=p[SPEED_SOURCE] == 8,
            preset_hz=self.keypad_preset_hz,
            timeout_s=p[TIMEOUT] / 10,
            on_timeout="trip" if p[ON_TIMEOUT] == 0 else "run" if p[ON_TIMEOUT] == 1 else "stop",
            auto_resets=(p[RESET_TRIES], p[RESET_GAP] / 10),
            restarts_after_power_cut=p[RESTART] == 1,
            start_lockout=bool(p[KEYPAD_LOCKOUT]),
        )

    def check_parameter(self, register: int, value: int) -> None:
        p = self.parameters
        if register in (MAXIMUM, UPPER) and self.energised:
            raise Refusal(_NOT_WHILE_RUNNING)
        ranges = {
            MAXIMUM: (p[UPPER], 0xFFFF), UPPER: (p[LOWER], p[MAXIMUM]), LOWER: (0, p[UPPER]),
            RUN_SOURCE: (0, 2), ADDRESS: (1, 247), REPLY_DELAY: (0, 200), TIMEOUT: (0, 600),
            ON_TIMEOUT: (0, 3),
        }  # fmt: skip
        low, high = ranges.get(register, (0, 0xFFFF))
        if not low <= value <= high:
            raise Refusal(_INVALID_VALUE)

    def write_parameter(self, register: int, value: int, save: bool) -> None:
        if register in self.readings:
            raise Refusal(_READ_ONLY)
        super().write_parameter(register & ~_RAM_ONLY, value, not register & _RAM_ONLY)

    def reading_registers(self) -> dict[int, Callable[[], int]]:
        return {
            SETPOINT: lambda: word(100 * self.bus_hz),
            0x2100: self._state,
            0x2101: self._status,
            0x2102: lambda: self.fault_code(self.fault),
            0x2103: lambda: 0,  # the model's code, which we did not find
            0x3000: lambda: word(100 * self.output_hz),
            0x3001: lambda: word(100 * self.setpoint_hz),
            0x3002: lambda: word(10 * self.bus_volts()),
            0x3003: lambda: word(220 * min(1.0, self.output_hz / self.ratings.motor_hz)),
            0x3004: lambda: word(10 * self.current_a),
            0x5000: lambda: self.fault_code(self.fault),
        }

    def command_registers(self) -> dict[int, Callable[[int], None]]:
        return {COMMAND: self._take_command, SETPOINT: lambda value: self.take_setpoint(value / 100)}

    def _state(self) -> int:
        if self.fault:
            return 4
        if self.energised:
            return 2 if self.reverse else 1
        return 3 if self.mains else 5

    def _status(self) -> int:
        source = ("keypad", "terminal", "bus").index(self.setup.run_source)
        return (self.motor_heat > self.quirks.cool_to) << 4 | source << 5

    def _take_command(self, command: int) -> None:
        if command in (_REVERSE, _JOG_FORWARD, _JOG_REVERSE):
            self.forbid(COMMAND, command)
        if not _FORWARD <= command <= _END_JOG:
            raise Refusal(_INVALID_VALUE)
        if command == _RESET:
            self.take_reset()
        elif command in (_FORWARD, _REVERSE):
            if self.fault:
                raise Refusal(_IN_FAULT)
            self.take_run(True, command == _REVERSE)
        elif command == _STOP:
            self.take_run(False)
        elif command == _COAST and self.setup.run_source == "bus":
            self.coast()
