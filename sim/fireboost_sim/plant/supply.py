"""The tank, the suction pipe, the pump and its check valve: what they push into a given pressure."""

from math import inf, sqrt

from fireboost_sim.plant.parts import Parts
from fireboost_sim.site.riser import CRACKS_AT

IDLE_DRAG_SPEED = 0.2  # a stopped pump still holds back a tank that stands above it
REPRIME_L = 5.0  # a pump that ran dry picks up again once the tank holds this much
CAVITATION_LOSS = 0.03  # of the head, at the pump's stated NPSH: that is how the figure is defined
CAVITATION_STEEPNESS = 6
CAVITATION_LAG_S = 0.3  # bubbles take time to grow. With none, the flow would swing from step to step
CHOKES_AT = 1.3  # needed NPSH over available, past which no more water gets in


class Supply:
    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self.primed = True
        self.set_tank(parts.tank_l)

        # What faults set.
        self.head_ratio = 1.0  # of the pump's pressure when sound
        self.suction_loss = parts.suction_loss
        self.inlet_kpa = 0.0  # beyond what the tank's level gives
        self.suction_open = True
        self.refill_lpm = parts.refill_lpm

        self.shutoff_kpa = -inf
        self._speed = self._ratio = self._recent_lpm = 0.0
        self._choked_lpm = inf

    @property
    def wet(self) -> bool:
        return self.primed and self.suction_open

    def set_tank(self, tank_l: float) -> None:
        parts = self._parts
        if tank_l <= 0:
            tank_l, self.primed = 0.0, False
        elif tank_l >= REPRIME_L or tank_l >= parts.tank_l:
            self.primed = True
        self.tank_l, self.level_kpa = tank_l, parts.lowest_level_kpa + parts.level_kpa_per_l * tank_l

    def draw(self, minutes: float, lpm: float) -> None:
        if lpm or (self.refill_lpm and self.tank_l < self._parts.tank_l):
            self.set_tank(min(self._parts.tank_l, self.tank_l + (self.refill_lpm - lpm) * minutes))

    def turn(self, dt_s: float, speed: float, flow_lpm: float) -> None:
        """`speed` is a share of the test speed. The last flow says how near the pump is to cavitating."""
        parts = self._parts
        self._speed, self._ratio, self._choked_lpm = speed, self.head_ratio, inf
        self._recent_lpm += (flow_lpm - self._recent_lpm) * dt_s / (dt_s + CAVITATION_LAG_S)
        if not (self.primed and self.suction_open):
            self.shutoff_kpa = -inf
            return
        inlet_kpa = self.level_kpa + self.inlet_kpa
        if speed:
            self._ratio *= self._cavitation(self._recent_lpm, speed)
            spare_kpa = parts.boils_below_kpa + inlet_kpa - parts.npsh_kpa * speed * speed / CHOKES_AT
            if spare_kpa <= 0:
                self._choked_lpm = 0.0
            elif self.suction_loss:
                self._choked_lpm = sqrt(spare_kpa / self.suction_loss)
        self.shutoff_kpa = self._ratio * parts.pump.a * speed * speed + inlet_kpa
        self.shutoff_kpa -= CRACKS_AT * parts.pump_check_kpa

    def gives(self, kpa: float) -> tuple[float, float]:
        """The flow, and how much less it is for each kPa more."""
        spare_kpa = self.shutoff_kpa - kpa
        if spare_kpa <= 0:
            return 0.0, 0.0
        opening_kpa, open_lpm = (1 - CRACKS_AT) * self._parts.pump_check_kpa, self._parts.valves_open_lpm
        lpm, slope = self._through(spare_kpa, opening_kpa / open_lpm)
        if lpm > open_lpm:
            lpm, slope = self._through(spare_kpa - opening_kpa, 0.0)
        return (lpm, slope) if lpm < self._choked_lpm else (self._choked_lpm, 0.0)

    def steady_kpa(self, flow_lpm: float, speed: float, head_ratio: float) -> float:
        """At the vessel."""
        parts = self._parts
        head_kpa = head_ratio * self._cavitation(flow_lpm, speed) * parts.pump.head_kpa(flow_lpm, speed)
        lost_kpa = self.suction_loss * flow_lpm**2 + parts.pump_check_kpa * parts.valve_opening(flow_lpm)
        return head_kpa + self.level_kpa + self.inlet_kpa - lost_kpa

    def _cavitation(self, flow_lpm: float, speed: float) -> float:
        """The share of its head that the pump keeps. Its need goes as the speed squared."""
        parts = self._parts
        available_kpa = parts.boils_below_kpa + self.level_kpa + self.inlet_kpa
        available_kpa -= self.suction_loss * flow_lpm * flow_lpm
        needed_kpa = parts.npsh_kpa * speed * speed
        strain = needed_kpa / available_kpa if available_kpa * CHOKES_AT > needed_kpa else CHOKES_AT
        return 1 - CAVITATION_LOSS * strain**CAVITATION_STEEPNESS

    def _through(self, spare_kpa: float, valve_slope: float) -> tuple[float, float]:
        """The pump, its suction pipe and its check valve lose b Q + c Q^2 of their shut-off pressure."""
        pump, speed = self._parts.pump, max(self._speed, IDLE_DRAG_SPEED)
        b, c = valve_slope - self._ratio * pump.b * speed, -self._ratio * pump.c
        if c < 0:  # a curve that flattens goes on from its last point at its mean slope
            last_lpm = pump.max_flow_lpm * speed
            if spare_kpa > (b + (c + self.suction_loss) * last_lpm) * last_lpm:
                b, c = b + c * last_lpm, 0.0
        steepness = sqrt(abs(b * b + 4 * (c + self.suction_loss) * spare_kpa)) + 1e-9
        return 2 * spare_kpa / (b + steepness), 1 / steepness
