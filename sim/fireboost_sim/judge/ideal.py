"""The best that this plant could do: a twin of it, with the pump forced on and the taps told to shut."""

from collections import deque
from dataclasses import replace

from fireboost_sim.judge.witness import is_commanded
from fireboost_sim.plant import Plant
from fireboost_sim.plant.machinery import LONGEST_STEP_S

CATCH_UP_S = 15.0  # a real controller has this long to match whatever the twin has regained
USABLE = 1.01  # nobody can hold a flow within 1% of the very limit, through noisy sensors
BEST_EFFORT = 0.95  # of the twin's flow: what is owed when even that falls short
TRICKLE = 0.01  # of the design flow, which is as good as none
SETBACK = 0.9  # of the most that it has had
UNDER_CEILING = 0.95
TRIM_HZ_PER_S = 5.0


class Ideal:
    """It is copied from the plant as that is now, and runs only once somebody asks what it did.

    The highest speed allowed is the maximum frequency, within the ceiling and the nameplates' current. With
    the board or the bus out, nothing is left to reset the drive.
    """

    def __init__(self, plant: Plant, owed_from_s: float) -> None:
        self._plant, self._owed_from_s = plant, owed_from_s
        self.twin = plant.twin()
        self._time_s, self._changes = plant.time_s, len(plant.changes)
        self._best = 0.0
        self._hz = plant.parts.max_hz
        self._wanted: tuple = ()
        # Each time with the twin's share of the design flow, rising, so that the first is the least.
        self._shares: deque[tuple[float, float]] = deque([(plant.time_s, 0.0)])

    def owed_share(self) -> float:
        """Of the design flow, now: the least that the twin's pump has lately kept up."""
        plant, twin, shares = self._plant, self.twin, self._shares
        while self._time_s < plant.time_s - 1e-6:
            while (
                self._changes < len(plant.changes) and plant.changes[self._changes][0] <= self._time_s + 1e-6
            ):
                plant.changes[self._changes][1](twin)
                self._changes += 1
            tripped = twin.drive.fault  # a coasting pump keeps nothing up
            self._step()
            water, share = twin.water, 0.0
            if water.heads is not None and not tripped:
                share = min(water.sprinkler_lpm, water.pump_lpm) / water.heads.needed_lpm
            # Its first run-up does not count, but a setback does, even before the design flow is due.
            self._best = max(self._best, min(share, 1.0))
            if tripped or not (twin.drive.powered and water.supply.wet) or share < SETBACK * self._best:
                self._owed_from_s = min(self._owed_from_s, self._time_s)
            while shares and shares[-1][1] >= share:
                shares.pop()
            shares.append((self._time_s, share))
        since_s = max(plant.time_s - CATCH_UP_S, self._owed_from_s)
        while len(shares) > 1 and shares[0][0] < since_s:
            shares.popleft()
        least = shares[0][1]
        return 1.0 if least >= USABLE else BEST_EFFORT * min(least, 1.0) * (least > TRICKLE)

    def _step(self) -> None:
        twin, drive, parts = self.twin, self.twin.drive, self.twin.parts
        commanded = is_commanded(twin)
        over = (
            twin.water.pressure_kpa > UNDER_CEILING * parts.ceiling_kpa
            or twin.motor.current_a > parts.limit_a
        )
        trimmed_hz = min(self._hz, drive.output_hz + 1) - TRIM_HZ_PER_S * LONGEST_STEP_S
        self._hz = trimmed_hz if over else min(self._hz + TRIM_HZ_PER_S * LONGEST_STEP_S, parts.max_hz)
        limit_hz = min(parts.max_hz, twin.faults.get("drive_clamped", parts.max_hz))
        if (wanted := (self._hz, limit_hz)) != self._wanted:
            self._wanted = wanted
            setup = replace(
                drive.setup, run_source="terminal", preset_hz=wanted[0], limit_hz=limit_hz, timeout_s=0
            )
            drive.adopt(setup)
        if commanded:
            drive.reset()
        locked_out = drive.run_terminal and not drive.told_to_run
        drive.run_terminal, drive.preset_terminal = twin.mains and not (commanded and locked_out), True
        twin.move(LONGEST_STEP_S, not twin.mains, False)
        self._time_s += LONGEST_STEP_S
