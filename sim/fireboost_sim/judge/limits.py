"""Invariants 2 and 5: what protects the pipes and the pump."""

from math import inf

from fireboost_sim.judge.witness import BLINDING, Witness
from fireboost_sim.plant import Plant
from fireboost_sim.plant.parts import RELIEF_MARGIN

CEILING_MARGIN = 0.05
SLOW_DOWN_S = 1.5  # to see a jump in pressure, tell the drive, and let it ramp down
# The relief valve is the ceiling when the reading is lost, or when the curve and the meter contradict it.
PRESSURE_FAULTS = (*BLINDING, "pressure_drift", "flow_meter_high", "flow_meter_stray", "inlet_pressure")
# When one of these ends, the pressure can jump with no warning.
JUMPS = ("tank_empty", "pump_worn", "reversed_rotation", "drive_clamped", "suction_valve_shut")

DRY_LIMIT_S = 30.0
SHUT_IN_LIMIT_S = 90.0
SHUT_IN_LPM = 0.2
TURNING = 0.2  # of the rated frequency; below it the pump makes under 1% of its heat
RECOVERY = 0.25  # a second's rest undoes this much running, so retries without a back-off add up


class Limits:
    def __init__(self, plant: Plant, witness: Witness) -> None:
        self._plant, self._witness = plant, witness
        self._sensor_works = True
        self._shut = False
        self._reliefs: set[int] = set()
        self._answerable_from_s = -inf

    def check(self) -> str | None:
        plant, witness, parts = self._plant, self._witness, self._plant.parts
        if witness.changed:
            self._take_in_events()
        if not (self._sensor_works and witness.in_command and plant.water.supply.wet):
            self._answerable_from_s = witness.now_s + SLOW_DOWN_S
        if plant.frequency_hz > parts.max_hz + 0.05:
            return (
                f"The drive reached {plant.frequency_hz:.1f} Hz, past the maximum of {parts.max_hz:.1f} Hz."
            )
        if plant.water.riser_kpa > parts.relief_kpa * (1 + RELIEF_MARGIN):
            return f"The riser's pressure passed its relief valve's setting by over {RELIEF_MARGIN:.0%}."
        over = plant.pressure_kpa / parts.ceiling_kpa - 1
        if over <= CEILING_MARGIN:
            return None
        if plant.pressure_kpa > parts.relief_kpa * (1 + RELIEF_MARGIN):
            return f"Pressure passed the relief valve's setting by over {RELIEF_MARGIN:.0%}."
        # No controller can let pressure out, so it answers only while the pump still pushes it up.
        if witness.now_s >= self._answerable_from_s and plant.pump_flow_lpm > SHUT_IN_LPM:
            return f"The pump drove the pressure {over:.1%} past the ceiling."
        return None

    def _take_in_events(self) -> None:
        plant = self._plant
        self._sensor_works = not any(name in plant.faults for name in PRESSURE_FAULTS)
        reliefs = {
            id(event)
            for event in plant.active
            if event.fault in JUMPS or event.open or event.draw_lpm or event.outlet_k
        }
        shut = plant.has("sprinkler_valve_shut")
        was_shut, self._shut = self._shut, shut
        if self._reliefs - reliefs or shut != was_shut:
            self._answerable_from_s = self._witness.now_s + SLOW_DOWN_S
        self._reliefs = reliefs


class PumpCare:
    def __init__(self, plant: Plant, witness: Witness) -> None:
        self._plant, self._witness = plant, witness
        self._dry_s = self._shut_in_s = 0.0

    def check(self) -> str | None:
        plant, witness = self._plant, self._witness
        if witness.latched or plant.open_heads:
            self._dry_s = self._shut_in_s = 0.0
            return None
        turning = witness.in_command and plant.frequency_hz > TURNING * plant.parts.rated_hz
        rest_s = witness.dt_s * RECOVERY
        # With no pressure reading, a vessel that feeds the taps looks just like a pump that does.
        if plant.flow_lpm > 0.5 and any(name in plant.faults for name in BLINDING):
            turning = False
        if turning and not plant.water.supply.wet:
            self._dry_s += witness.dt_s
        elif self._dry_s > 0:
            self._dry_s -= rest_s
        if turning and plant.pump_flow_lpm < SHUT_IN_LPM:
            self._shut_in_s += witness.dt_s
        elif self._shut_in_s > 0:
            self._shut_in_s -= rest_s
        if self._dry_s > DRY_LIMIT_S:
            return f"The pump ran dry for over {DRY_LIMIT_S:.0f} s with no fire."
        if self._shut_in_s > SHUT_IN_LIMIT_S:
            return f"The pump ran with no flow for over {SHUT_IN_LIMIT_S:.0f} s with no fire."
        return None
