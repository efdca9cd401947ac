"""The one gate that every drive command passes. It knows the limits, and nothing of tuning."""

from ..settings import Settings
from .hydraulics import Pump
from .sensors import Readings

LOOK_AHEAD_S = 0.3  # about what the drive needs to shed its speed
BACK_OFF = 0.9  # of the ceiling, by the curve: the least that any reading can hold the pump to


def admit(
    frequency_hz: float, overspeed: bool, head_open: bool, readings: Readings, pump: Pump, settings: Settings
) -> float:
    limit_hz = settings.max_hz if overspeed else min(settings.max_hz, settings.rated_hz)
    if frequency_hz != frequency_hz:  # a sum that went wrong must not stop the water
        frequency_hz = settings.fire_hz

    if not readings.pressure_ok:
        # The curve stands in for the sensor. An open head passes its flow, metered or not.
        flow_lpm = max(readings.flow_lpm, settings.head_lpm) if head_open else readings.flow_lpm
        limit_hz = min(limit_hz, pump.frequency_hz(settings.ceiling_kpa, flow_lpm))
    elif readings.pressure_kpa + max(readings.rise_kpa_per_s, 0.0) * LOOK_AHEAD_S > settings.ceiling_kpa:
        limit_hz = min(limit_hz, pump.frequency_hz(BACK_OFF * settings.ceiling_kpa, readings.flow_lpm))
    return max(0.0, min(frequency_hz, limit_hz))
