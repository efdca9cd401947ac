"""The site file's `board`, `sensors` and `pins` tables, and the wiring that an ESP32 cannot have."""

import re
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from fireboost_fw.board import CONTACTS, GENERAL_PINS, OUTPUTS
from fireboost_sim.site.fields import Count, Flag, Flow, Misplaced, Number, Pressure, Resistance, Table

if TYPE_CHECKING:
    from fireboost_sim.site import Site

ADC1_PINS = range(32, 40)
INPUT_ONLY_PINS = range(34, 40)
PSRAM_PINS = (16, 17)
RESERVED_PINS = {
    **dict.fromkeys((0, 2, 5, 12, 15), "a strapping pin, so what is wired to it can stop the board starting"),
    **dict.fromkeys(range(6, 12), "part of the flash memory's bus"),
    **dict.fromkeys((1, 3), "the USB console"),
}
DRIVEN = ("bus_tx", "bus_de", "scl", "sda", *OUTPUTS)

# The signal's span must lie in here, which leaves room beyond it to tell a broken or shorted wire.
READABLE_MV = {"adc1": (200, 2450), "ads1115": (100, 3000)}


def _pin_number(written: object) -> int | None:
    if written is False or (isinstance(written, str) and written.strip().lower() == "none"):
        return None
    match = re.fullmatch(r"(?:gpio|io)? ?([0-9]{1,3})", str(written).strip().lower())
    if not match:
        raise ValueError('this is not a pin. Write its GPIO number, such as 32, or "none".')
    return int(match[1])


def _needed_pin_number(written: object) -> int:
    number = _pin_number(written)
    if number is None:
        raise ValueError("the controller cannot work without this. Give it a GPIO number.")
    return number


def _lower(written: object) -> object:
    return written.strip().lower() if isinstance(written, str) else written


def _signal(written: object) -> object:
    plain = re.sub(r"\s", "", str(written).lower()).replace("\N{EN DASH}", "-").replace(",", ".")
    return {"4-20ma": "4-20 mA", "0.5-4.5v": "0.5-4.5 V"}.get(plain, written)


Pin = Annotated[int, BeforeValidator(_needed_pin_number)]
OptionalPin = Annotated[int | None, BeforeValidator(_pin_number)]
Contact = Literal["flow_switch", "fire_button", "stop_button", "smoke", "tank_low", "riser_switch", "tamper"]
Output = Literal["priority_valve", "test_valve", "run_relay", "sounder", "light"]


class Board(Table):
    """The ESP32 module, and which way round its contacts and relays are wired."""

    psram: Flag = Field(False, description="The module's memory takes GPIO 16 and 17: a WROVER or a PICO.")
    external_pull_ups: Flag = Field(
        False, description="Contacts have their own pull-up resistors, so they may use GPIO 34 to 39."
    )
    normally_closed: tuple[Contact, ...] = Field(
        (), description="Contacts that open when active. The others close to ground."
    )
    active_low: tuple[Output, ...] = Field(
        (), description="Outputs whose relay or driver turns on with a low level."
    )

    def pulls_up(self, contact: str) -> bool:
        """No pin with a pull-up is left for the tamper switch, so its wiring always has its own."""
        return self.external_pull_ups or contact == "tamper"


class Sensors(Table):
    """The pressure transmitter and the flow meter."""

    pressure_signal: Annotated[Literal["4-20 mA", "0.5-4.5 V"], BeforeValidator(_signal)] = Field(
        "4-20 mA", description="The pressure transmitter's output."
    )
    pressure_full_kpa: Pressure = Field(
        1000.0, alias="pressure_range", ge=100, le=10000, description="The pressure at full output."
    )
    shunt_ohm: Resistance = Field(
        100.0, alias="shunt", gt=0, le=1000, description="The resistor that a 4-20 mA loop flows through."
    )
    divider: Number = Field(
        0.5, gt=0, le=1, description="The share of a 0.5-4.5 V signal that reaches the converter."
    )
    converter: Annotated[Literal["adc1", "ads1115"], BeforeValidator(_lower)] = Field(
        "adc1", description="What reads the pressure: the ESP32's own ADC1, or an ADS1115 on I2C."
    )
    ads_address: Count = Field(0x48, ge=0x48, le=0x4B, description="The ADS1115's address, 0x48 to 0x4B.")
    ads_channel: Count = Field(0, ge=0, le=3, description="The ADS1115's input, 0 to 3.")
    pulses_per_l: Number = Field(
        300.0,
        alias="pulses_per_litre",
        ge=0.1,
        le=10000,
        description="The flow meter's pulses for a litre. One marked F = 5 Q gives 5 x 60 = 300.",
    )
    meter_loss_kpa: Pressure | None = Field(
        None, alias="meter_loss", ge=0, le=1000, description="The flow meter's loss at `meter_loss_at`."
    )
    meter_loss_at_lpm: Flow | None = Field(
        None, alias="meter_loss_at", ge=1, description="That flow. The loss goes as the flow squared."
    )

    @property
    def meter_loss(self) -> float | None:
        """In kPa per (L/min)^2, if it is given."""
        if self.meter_loss_kpa is None or self.meter_loss_at_lpm is None:
            return None
        return self.meter_loss_kpa / self.meter_loss_at_lpm**2

    @property
    def pressure_zero_mv(self) -> int:
        return self._millivolts(4, 500)

    @property
    def pressure_full_mv(self) -> int:
        return self._millivolts(20, 4500)

    def _millivolts(self, loop_ma: int, signal_mv: int) -> int:
        is_loop = self.pressure_signal == "4-20 mA"
        return round(loop_ma * self.shunt_ohm if is_loop else signal_mv * self.divider)

    @model_validator(mode="after")
    def _loss_has_its_flow(self) -> Self:
        if (self.meter_loss_kpa is None) != (self.meter_loss_at_lpm is None):
            missing = "meter_loss" if self.meter_loss_kpa is None else "meter_loss_at"
            raise Misplaced((missing,), "missing", "A meter's loss needs both meter_loss and meter_loss_at.")
        return self

    @model_validator(mode="after")
    def _check_span(self) -> Self:
        is_loop = self.pressure_signal == "4-20 mA"
        if self.given("divider" if is_loop else "shunt_ohm"):
            raise Misplaced(
                ("divider" if is_loop else "shunt",),
                f"a {self.pressure_signal} transmitter does not use this",
                "Remove it, or correct pressure_signal.",
            )
        least, most = READABLE_MV[self.converter]
        if self.pressure_zero_mv < least or self.pressure_full_mv > most:
            raise Misplaced(
                ("shunt" if is_loop else "divider",),
                f"this gives {self.pressure_zero_mv} to {self.pressure_full_mv} mV, and "
                f"{self.converter.upper()} needs a signal within {least} to {most} mV",
                "Use 100 ohm." if is_loop else "Use two equal resistors, which give 0.5.",
            )
        return self


class Pins(Table):
    """GPIO numbers. Write "none" for a part that is not fitted."""

    bus_tx: Pin = Field(23, description="To the RS-485 transceiver's DI.")
    bus_rx: Pin = Field(35, description="From the transceiver's RO.")
    bus_de: OptionalPin = Field(
        None, description="The transceiver's DE and /RE, unless it turns round by itself."
    )
    pressure: Pin = Field(34, description="The pressure signal, when ADC1 reads it.")
    scl: Pin = Field(17, description="The ADS1115's clock, when it reads the pressure.")
    sda: Pin = Field(16, description="The ADS1115's data.")
    flow_meter: Pin = Field(39, description="The flow meter's pulses, shifted to 3.3 V.")
    flow_switch: Pin = Field(32, description="The sprinkler flow switch.")
    fire_button: Pin = Field(33, description="The FIRE button.")
    stop_button: Pin = Field(25, description="The STOP button.")
    smoke: OptionalPin = Field(26, description="The smoke alarm's contact.")
    tank_low: OptionalPin = Field(27, description="The float at the fire reserve.")
    riser_switch: Pin = Field(4, description="The riser switch, if `riser.pressure_switch` is given.")
    tamper: Pin = Field(36, description="The stop valve's switch, if `riser.tamper_switch` is true.")
    priority_valve: OptionalPin = Field(18, description="On shuts off the taps.")
    test_valve: OptionalPin = Field(19, description="On opens the self-test valve.")
    run_relay: OptionalPin = Field(21, description="On closes the drive's RUN terminal.")
    heartbeat: OptionalPin = Field(22, description="HEALTHY: pulses that hold the backup relay off.")
    sounder: OptionalPin = Field(13, description="The sounder.")
    light: OptionalPin = Field(14, description="The status light.")


def _unfit(name: str, number: int, board: Board) -> str | None:
    """Why this pin cannot do this job, if it cannot."""
    if number in RESERVED_PINS:
        return f"is {RESERVED_PINS[number]}"
    if number not in (*GENERAL_PINS, *PSRAM_PINS, *INPUT_ONLY_PINS):
        return "is not a pin of an ESP32 module"
    if number in PSRAM_PINS and board.psram:
        return "belongs to this module's PSRAM"
    if number in PSRAM_PINS and name in (*OUTPUTS, "bus_de"):
        return "is part of some modules' memory, so the firmware cannot be sure to switch an output off there"
    if name == "pressure" and number not in ADC1_PINS:
        return "is not on ADC1, the only converter that works while Wi-Fi is on"
    if number in INPUT_ONLY_PINS and name in DRIVEN:
        return "is input-only"
    if number in INPUT_ONLY_PINS and name in CONTACTS and not board.pulls_up(name):
        return "has no pull-up, so an open contact would float (fit one, and set board.external_pull_ups)"
    return None


def _remedy(name: str, used: dict[str, int], board: Board) -> str:
    # Few boards bring 37 and 38 out.
    fitting = [pin for pin in range(40) if not _unfit(name, pin, board) and pin not in (37, 38)]
    free = [str(pin) for pin in fitting if pin not in used.values()]
    if free:
        return f"Use a free pin that suits it: {', '.join(free)}."
    return 'No free pin suits it: move another part, or give "none" to one that is not fitted.'


def _check_pins(board: Board, pins: Pins, used: dict[str, int]) -> None:
    owners: dict[int, str] = {}
    # Defaults claim their pins first, so that a clash is blamed on a line that the file has.
    for name in sorted(used, key=pins.given):
        number = used[name]
        problem = _unfit(name, number, board)
        if problem is None and number in owners:
            owner = owners[number]
            problem = f"is taken by pins.{owner}" + ("" if pins.given(owner) else ", whose default it is")
        if problem:
            raise Misplaced(("pins", name), f"GPIO {number} {problem}", _remedy(name, used, board))
        owners[number] = name


def check_wiring(site: "Site") -> None:
    """For the site's own validator: the pins suit their jobs, and every part that is fitted has one."""
    _check_pins(site.board, site.pins, site.pins_in_use)
    for name, needed, key in (
        ("priority_valve", site.valves.priority, "valves.priority"),
        ("test_valve", site.valves.test_k, "valves.test_k"),
        ("run_relay", site.drive.backup_wiring, "drive.backup_wiring"),
        ("heartbeat", site.drive.backup_wiring, "drive.backup_wiring"),
    ):
        if needed and getattr(site.pins, name) is None:
            raise Misplaced(("pins", name), f"{key} needs this pin", f"Give it a number, or turn {key} off.")


def board_settings(site: "Site") -> dict[str, Any]:
    """What the firmware's board layer reads, as `settings.board`."""
    sensors = site.sensors
    values: dict[str, Any] = {
        "pins": site.pins_in_use,
        "inverted": sorted({*site.board.normally_closed, *site.board.active_low}),
    }
    if sensors.converter == "ads1115":
        values["ads1115"] = [sensors.ads_address, sensors.ads_channel]
    return values
