"""The last fire, as the board recorded it."""

from math import nan
from pathlib import Path
from typing import Any

import numpy as np
from markupsafe import Markup

from fireboost.install.history import when
from fireboost.output import Units
from fireboost.reports.figures import AMBER, BLUE, GREEN, GREY, RED, drawing, inline_svg
from fireboost.reports.page import render
from fireboost.writing import write_whole

Entry = dict[str, Any]
GAP_S = 3  # a longer wait for a sample is a gap in the record
RESTART_S = 5  # the room that a restart gets on the axis: the board cannot know how long it was off
_STATES = {
    "latched": ("Fire run", RED),
    "flow_switch": ("Flow switch", BLUE),
    "riser_switch": ("Riser switch", BLUE),
    "taps_shut": ("Taps shut off", GREEN),
    "tank_low": ("Tank low", AMBER),
    "drive_down": ("Drive down", GREY),
}


def write_fire_report(
    path: Path, samples: list[Entry], events: list[Entry], settings: Entry, units: Units
) -> None:
    first, last = _order(samples[0]), _order(samples[-1])
    times_s = _times_s(samples)
    began = next((sample for sample in samples if sample["latched"]), samples[0])
    notes = []
    if first[0] != last[0]:
        notes.append("A dashed line is a restart. Its length is unknown, and up to 30 s before it are lost.")
    if any(later - earlier > RESTART_S for earlier, later in zip(times_s, times_s[1:], strict=False)):
        notes.append("The record has a gap: the board keeps a long fire's beginning and its end.")
    html = render(
        "fire.html",
        title=settings.get("name") or "Fireboost",
        subtitle=f"The last fire run: {when(began)}",
        plot=_plot(samples, times_s, settings, units),
        notes=notes,
        figures=_figures(samples, units),
        events=[(when(event), event["message"]) for event in events if first <= _order(event) <= last],
    )
    write_whole(path, html)


def _order(entry: Entry) -> tuple[int, int]:
    return entry["boot"], entry["uptime_s"]


def _times_s(samples: list[Entry]) -> list[int]:
    """From the latch."""
    times_s = [0]
    for before, sample in zip(samples, samples[1:], strict=False):
        same_start = sample["boot"] == before["boot"]
        times_s.append(times_s[-1] + (sample["uptime_s"] - before["uptime_s"] if same_start else RESTART_S))
    zero_s = next((at_s for at_s, sample in zip(times_s, samples, strict=True) if sample["latched"]), 0)
    return [at_s - zero_s for at_s in times_s]


def _figures(samples: list[Entry], units: Units) -> list[tuple[str, str]]:
    def most(key: str) -> float:
        return float(max(sample[key] or 0 for sample in samples))

    return [
        ("Fire run recorded", f"{sum(sample['latched'] for sample in samples)} s"),
        (
            "Water in the record",
            units.show("volume", sum(sample["flow_lpm"] or 0 for sample in samples) / 60),
        ),
        ("Highest flow", units.show("flow", most("flow_lpm"))),
        ("Highest pressure", units.show("pressure", most("pressure_kpa"))),
        ("Highest frequency", f"{most('frequency_hz'):.1f} Hz"),
    ]


def _plot(samples: list[Entry], times_s: list[int], settings: Entry, units: Units) -> Markup:
    gaps = np.flatnonzero(np.diff(times_s) > GAP_S) + 1
    scale_s, time_unit = (60, "Minutes") if times_s[-1] > 600 else (1, "Seconds")
    times = np.insert(np.array(times_s, dtype=float), gaps, nan) / scale_s

    def column(key: str) -> Any:
        return np.insert(np.array([sample[key] for sample in samples], dtype=float), gaps, nan)

    with drawing(7.2) as figure:
        rows = figure.subplots(5, sharex=True, height_ratios=(3, 3, 2, 2, 2.4))
        panels = (
            ("flow_lpm", "flow", "Flow", "head_lpm", "one sprinkler's need"),
            ("pressure_kpa", "pressure", "Pressure", "ceiling_kpa", "ceiling"),
            ("frequency_hz", "Hz", "Drive", "fire_hz", "fire frequency"),
            ("current_a", "A", "Current", "current_limit_a", "limit"),
        )
        for axes, (key, kind, title, limit_key, limit_name) in zip(rows, panels, strict=False):
            converts = kind in ("flow", "pressure")
            factor = units.value(kind, 1.0) if converts else 1.0
            axes.plot(times, factor * column(key), color=BLUE)
            if limit := settings.get(limit_key):
                axes.axhline(factor * limit, color=GREY, ls=":", lw=1.2)
                where = axes.get_yaxis_transform()
                axes.text(
                    1.01, factor * limit, limit_name.replace(" ", "\n"), transform=where, va="center", size=8
                )
            axes.set(
                ylabel=f"{title} ({units.unit(kind) if converts else kind})",
                ylim=(0, 1.08 * axes.get_ylim()[1]),
            )
        states = {key: column(key) == 1 for key in ("latched", "flow_switch", "riser_switch", "tank_low")}
        states["taps_shut"] = column("taps_open") == 0
        states["drive_down"] = (column("drive_online") == 0) | (column("drive_tripped") == 1)
        shown = dict(_STATES)
        if not (settings.get("has_riser_switch") or states["riser_switch"].any()):
            del shown["riser_switch"]
        for level, (key, (_, colour)) in enumerate(shown.items()):
            rows[-1].fill_between(times, level - 0.3, level + 0.3, where=states[key], color=colour)
        rows[-1].set_yticks(range(len(shown)), [title for title, _ in shown.values()])
        rows[-1].set(ylim=(len(shown) - 0.5, -0.5), xlabel=f"{time_unit} from the start of the fire run")
        for index in gaps:
            if samples[index]["boot"] != samples[index - 1]["boot"]:
                for axes in rows:
                    axes.axvline((times_s[index] - RESTART_S / 2) / scale_s, color=RED, ls="--", lw=1)
        figure.align_ylabels()
        return inline_svg(figure, "Flow, pressure, frequency and current through the last fire")
