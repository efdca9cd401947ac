"""The site file's tables for what stands round the pump: tank, suction, vessel, valves and taps."""

from typing import Literal

from pydantic import Field

from fireboost_sim.site.fields import (
    Count,
    Duration,
    Flag,
    Flow,
    KFactor,
    Length,
    Pressure,
    Table,
    Temperature,
    Velocity,
    Volume,
)
from fireboost_sim.site.piping import PipeRun


class Hydraulics(Table):
    friction: Literal["hazen-williams", "darcy-weisbach"] = Field(
        "hazen-williams", description="The law of pipe friction."
    )
    temperature_c: Temperature = Field(
        30.0, alias="temperature", ge=1, le=90, description="Of the water: its vapour pressure and viscosity."
    )
    max_velocity_m_s: Velocity | None = Field(
        None, alias="max_velocity", gt=0, description="A limit to enforce. Without it, 10 ft/s is advice."
    )


class Tank(Table):
    volume_l: Volume = Field(
        1000.0, alias="volume", gt=0, le=1e9, description="The least usable water that it holds."
    )
    level_m: Length = Field(
        0.0,
        alias="level",
        ge=-10,
        le=100,
        description="Height of its lowest usable water above the pump; negative for a lift.",
    )
    depth_m: Length = Field(
        0.0, alias="depth", ge=0, le=50, description="How much higher the water is when it is full."
    )
    refill_lpm: Flow = Field(0.0, alias="refill", ge=0, description="Inflow that can be relied on in a fire.")
    reserve_l: Volume | None = Field(
        None,
        alias="reserve",
        gt=0,
        description="The usable water left when the low float drops, and the taps are shut. "
        "Default: what the design fire takes.",
    )


class Suction(PipeRun):
    altitude_m: Length = Field(
        0.0, alias="altitude", ge=-500, le=6000, description="Of the site, above the sea."
    )


class Vessel(Table):
    volume_l: Volume = Field(18.0, alias="volume", ge=0.1, le=10000, description="Its whole volume.")
    precharge_kpa: Pressure | None = Field(
        None,
        alias="precharge",
        ge=0,
        description="Its air when empty. Default: 70% of the everyday pressure.",
    )


class Relief(Table):
    setting_kpa: Pressure | None = Field(
        None,
        alias="setting",
        gt=0,
        le=2e4,
        description="Where it starts to open. Default: 110% of the ceiling.",
    )


class Fixtures(Table):
    basin: Count = Field(0, ge=0, le=1000, description="1 fixture unit each.")
    shower: Count = Field(0, ge=0, le=1000, description="2 fixture units each.")
    bath: Count = Field(0, ge=0, le=1000, description="2 fixture units each.")
    wc: Count = Field(0, ge=0, le=1000, description="With a flush tank: 5 fixture units each.")
    sink: Count = Field(0, ge=0, le=1000, description="2 fixture units each.")
    washing_machine: Count = Field(0, ge=0, le=1000, description="2 fixture units each.")
    hose_tap: Count = Field(0, ge=0, le=1000, description="3 fixture units each.")


class Everyday(Table):
    pressure_kpa: Pressure | None = Field(
        None,
        alias="pressure",
        ge=10,
        description="At the pump. Default: 75% of shut-off at rated frequency, within 85% of the ceiling.",
    )
    fixtures: Fixtures | None = Field(
        None, description="The taps, which count if there is no priority valve."
    )


class Valves(Table):
    priority: Flag = Field(True, description="Whether a priority valve shuts off the taps in a fire.")
    travel_s: Duration = Field(2.0, alias="travel", gt=0, le=60, description="How long it takes to shut.")
    test_k: KFactor | None = Field(
        None,
        gt=0,
        le=1e4,
        description="K of the self-test branch, orifice and valve together, after the flow switch.",
    )


class SelfTest(Table):
    interval_s: Duration = Field(
        7 * 86400.0, alias="interval", ge=60, le=31 * 86400, description="Time between unattended tests."
    )
