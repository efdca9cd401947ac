"""The site file's table for the sprinklers' own branch, and what real parts do where it gives no figure."""

from typing import Annotated, Literal

from pydantic import Field, PlainValidator

from fireboost_sim.site.fields import Duration, Flag, Flow, Pressure, Table
from fireboost_sim.units import parse_quantity

# A listed vane switch may close anywhere in this span (Potter's VSR-S and VSR-SG manuals).
LEAST_TRIP_LPM, MOST_TRIP_LPM = 15.0, 38.0
# These are assumptions. They shape the plant and `check`'s warnings, and never a design point.
TYPICAL_CHECK_VALVE_KPA = 9.0  # wide open
CRACKS_AT = 1 / 3  # of that loss, a spring check valve begins to open
SWITCH_DIFFERENTIAL_KPA = 20.0  # a pressure switch resets this far above its setting
SWITCH_TOLERANCE = 0.05  # of its setting


def typical_meter_loss(design_lpm: float) -> float:
    """In kPa per (L/min)^2. A 1 in meter loses a bar at 189 L/min; past half that, a larger is fitted."""
    return 100.0 / max(189.0, 2 * design_lpm) ** 2


def _setting(written: object) -> float | Literal["auto"]:
    if isinstance(written, str) and written.strip().lower() == "auto":
        return "auto"
    kpa = parse_quantity(written, "pressure")
    if not 10 <= kpa <= 1e4:
        raise ValueError('this is out of range. Keep it within 0.1 to 100 bar, or write "auto".')
    return kpa


class Riser(Table):
    pressure_switch_kpa: Annotated[float | Literal["auto"], PlainValidator(_setting)] | None = Field(
        None,
        alias="pressure_switch",
        description="The riser switch trips below this. It implies the sprinklers' own check valve. "
        '`"auto"` is the highest setting that everyday running leaves alone.',
    )
    check_valve_loss_kpa: Pressure | None = Field(
        None, alias="check_valve_loss", gt=0, le=500, description="Of the sprinklers' check valve, wide open."
    )
    tamper_switch: Flag = Field(False, description="A switch says when the sprinklers' stop valve is shut.")
    flow_switch_trip_lpm: Flow | None = Field(
        None,
        alias="flow_switch_trip",
        ge=1,
        le=1000,
        description="The flow at which its maker promises that the flow switch closes.",
    )
    retard_s: Duration = Field(
        10.0,
        alias="retard",
        ge=1,
        le=25,
        description="How long a switch must signal before the alarm sounds. The water never waits.",
    )

    @property
    def has_switch(self) -> bool:
        return self.pressure_switch_kpa is not None

    @property
    def has_check_valve(self) -> bool:
        return self.has_switch or self.check_valve_loss_kpa is not None
