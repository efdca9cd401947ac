"""What the pump could give a set of open sprinklers in the steady state, and what stands in its way."""

from math import sqrt

from fireboost_sim.plant import Plant
from fireboost_sim.plant.machinery import Machinery
from fireboost_sim.plant.supply import Supply

WEAK_PUMP = "the pump is worn, runs backwards or is held back by the drive's limit"


def can_feed(plant: Plant, supply: Supply, heads: frozenset[str], hz: float, head_ratio: float) -> bool:
    """With every other outlet shut."""
    parts, need = plant.parts, plant.network.curve(heads)
    lpm = need.needed_lpm
    kpa = need.needed_kpa + parts.meter_loss * lpm**2 + parts.riser_check_kpa * parts.valve_opening(lpm)
    return kpa <= min(
        parts.ceiling_kpa, supply.steady_kpa(lpm, plant.motor.steady_speed(hz, lpm), head_ratio)
    )


def design_falls_short(plant: Plant, heads: frozenset[str]) -> bool:
    """With every part as the site file has it. That is a failure, never an excuse."""
    variation = plant.parts.variation
    if (
        plant.motor.volts < 1
        or max(variation.losses, variation.pump_power) > 1
        or not plant.network.is_designed_for(heads)
    ):
        return False
    return not can_feed(plant, Supply(plant.parts), heads, plant.parts.max_hz, 1 / variation.pump_head)


def hindrance(twin: Machinery) -> str:
    """Words for why the ideal run falls short. They decide nothing."""
    water, faults = twin.water, twin.faults
    causes = (
        (not twin.mains, "the mains are off"),
        (not water.supply.primed, "the tank is dry"),
        (not (water.supply.suction_open and water.riser_open), "a valve in the water's way is shut"),
        (not twin.drive.output_hz and twin.drive.powered, "the drive has a fault that no reset clears"),
        (
            not twin.network.is_designed_for(twin.open_heads),
            "more sprinklers are open than the design allows for",
        ),
        (water.supply.head_ratio < 1 or "drive_clamped" in faults, WEAK_PUMP),
        (
            {"strainer_blocked", "inlet_pressure", "low_voltage"} & faults.keys(),
            "the pump is starved of water or volts",
        ),
        (
            (water.taps_k + water.drain_k + water.back_k) * sqrt(water.pressure_kpa) > 1,
            "water runs to an outlet that cannot be shut",
        ),
    )
    return next(
        (words for holds, words in causes if holds),
        "the pump is at full speed, and still refilling the pressure vessel",
    )
