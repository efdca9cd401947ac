"""A run's record: rows streamed to a CSV file, and a bounded copy for plots."""

from collections import deque
from itertools import groupby
from math import ceil, log2
from operator import itemgetter
from typing import TextIO

# Column, and how it is written. All but `mode` and `ready` are the plant's true values.
COLUMNS = {
    "time_s": "%.2f",
    "mode": "%s",
    "frequency_hz": "%.2f",
    "pressure_kpa": "%.1f",
    "flow_lpm": "%.2f",
    "sprinkler_flow_lpm": "%.2f",
    "current_a": "%.2f",
    "needed_flow_lpm": "%.2f",
    "tap_flow_lpm": "%.2f",
    "pump_flow_lpm": "%.2f",
    "speed_rpm": "%.0f",
    "power_w": "%.0f",
    "tank_l": "%.1f",
    "pump_temperature_c": "%.1f",
    "priority_valve": "%.2f",
    "flow_switch": "%d",
    "on_backup": "%d",
    "ready": "%d",
    "alarm": "%d",
    "riser_kpa": "%.1f",
    "riser_switch": "%d",
}
_LINE = ",".join(COLUMNS.values()) + "\n"
_PLOTTED = [
    itemgetter(list(COLUMNS).index(name))
    for name in ("frequency_hz", "pressure_kpa", "flow_lpm", "sprinkler_flow_lpm", "current_a")
]
KEPT_ROWS = 10_000
MOST_SLICES = 640  # about a plot's width in pixels; each keeps at most 12 rows
ROWS_BEFORE, CLOSE_UP_ROWS = 200, 900
MOST_CLOSE_UPS = 4

History = dict[str, list]  # by column


class Trace:
    def __init__(self, file: TextIO | None) -> None:
        self._file = file
        self._rows: list[tuple] = []
        self._thinned = False
        self._recent: deque[tuple] = deque(maxlen=ROWS_BEFORE)
        self._close_ups: list[list[tuple]] = []
        self.last: tuple = ()
        if file:
            file.write(",".join(COLUMNS) + "\n")

    def add(self, row: tuple, write: bool) -> None:
        self.last = row
        if write and self._file:
            self._file.write(_LINE % row)
        self._recent.append(row)
        if self._in_close_up():
            self._close_ups[-1].append(row)
        self._rows.append(row)
        if len(self._rows) > KEPT_ROWS:
            self._rows, self._thinned = _thin(self._rows), True

    def close_up(self) -> None:
        """Keeps every row from shortly before now, however long the run goes on."""
        if len(self._close_ups) < MOST_CLOSE_UPS and not self._in_close_up():
            self._close_ups.append(list(self._recent))

    def _in_close_up(self) -> bool:
        return bool(self._close_ups) and len(self._close_ups[-1]) < CLOSE_UP_ROWS

    def history(self) -> History:
        return _by_column(_thin(self._rows) if self._thinned else self._rows)

    def close_ups(self) -> list[History]:
        return [_by_column(rows) for rows in self._close_ups]


def _by_column(rows: list[tuple]) -> History:
    return {name: [row[index] for row in rows] for index, name in enumerate(COLUMNS)}


def _thin(rows: list[tuple]) -> list[tuple]:
    """Of each slice of time, the ends and every plotted column's extremes, so that no spike is lost.

    Slices only ever double, so thinning twice keeps what thinning once would have.
    """
    slice_s = 2 ** ceil(log2(rows[-1][0] / MOST_SLICES))
    kept: list[tuple] = []
    for _, group in groupby(rows, lambda row: row[0] // slice_s):
        part = list(group)
        extremes = (pick(part, key=column) for column in _PLOTTED for pick in (min, max))
        kept += sorted({part[0], part[-1], *extremes})
    return kept
