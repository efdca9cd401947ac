"""The live terminal view. Every figure in it is the plant's true one."""

from rich.columns import Columns
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from fireboost.bench.lamps import lamps
from fireboost.bench.rig import Rig
from fireboost.output import Units
from fireboost_fw import faults

BARS = " ▁▂▃▄▅▆▇█"
SAMPLES = 48
SAMPLE_S = 0.5
MARKS = 4


class View:
    def __init__(self, rig: Rig, title: str, units: Units) -> None:
        self._rig, self._title, self._units = rig, title, units
        self._history: list[tuple[float, ...]] = []
        self._sampled_s = -SAMPLE_S

    def draw(self, help_text: str = "") -> RenderableType:
        rig = self._rig
        lines: list[RenderableType] = [
            self._heading(),
            self._controller(),
            "",
            self._gauges(),
            "",
            self._lamps(),
            "",
        ]
        marks = [f"{time_s:7.1f} s  {text}" for time_s, text in rig.observer.marks[-MARKS:]]
        lines += [Text(mark, "dim") for mark in marks + [""] * (MARKS - len(marks))]
        for found in list(rig.observer.judge.violations.values()):
            lines.append(Text(f"{found.time_s:7.1f} s  VIOLATION: {found.message}", "bold red"))
        if help_text:
            lines += ["", Text(help_text, "dim")]
        return Group(*lines)

    def _heading(self) -> Text:
        rig = self._rig
        of = "" if rig.endless else f" of {rig.scenario.duration_s:g}"
        return Text.assemble((self._title, "bold"), f"   {rig.plant.time_s:.1f}{of} s")

    def _controller(self) -> Text:
        state = self._rig.state
        if not state.alive:
            return Text(" BOARD DOWN ", "bold reverse")
        line = Text()
        if state.faults >> faults.BENCH & 1:
            line.append(" BENCH SETTINGS ", "bold black on yellow").append(" ")
        line.append(f" {state.mode.upper()} ", "bold white on red" if state.latched else "bold reverse")
        line.append("  ready" if state.ready else "  NOT READY", "green" if state.ready else "bold red")
        return line.append("  " + ", ".join(faults.names(state.faults)), "yellow")

    def _gauges(self) -> Table:
        plant, settings, show = self._rig.plant, self._rig.settings, self._units.show
        most_lpm = 1.25 * settings["fire_lpm"]
        drained_lpm = max(0.0, plant.flow_lpm - plant.tap_flow_lpm - plant.sprinkler_flow_lpm)
        riser_kpa = plant.water.riser_kpa
        riser = ("Riser", show("pressure", riser_kpa), riser_kpa / settings["ceiling_kpa"])
        gauges = (
            ("Pressure", show("pressure", plant.pressure_kpa), plant.pressure_kpa / settings["ceiling_kpa"]),
            *[riser] * self._rig.site.riser.has_check_valve,
            ("Frequency", f"{plant.frequency_hz:.1f} Hz", plant.frequency_hz / settings["max_hz"]),
            ("Current", f"{plant.current_a:.1f} A", plant.current_a / (1.5 * plant.motor.rated_a)),
            ("Taps", show("flow", plant.tap_flow_lpm), plant.tap_flow_lpm / most_lpm),
            ("Sprinklers", show("flow", plant.sprinkler_flow_lpm), plant.sprinkler_flow_lpm / most_lpm),
            ("Test outlet", show("flow", drained_lpm), drained_lpm / most_lpm),
        )
        if plant.time_s >= self._sampled_s + SAMPLE_S:
            self._sampled_s = plant.time_s
            self._history = [*self._history[1 - SAMPLES :], tuple(share for _, _, share in gauges)]
        table = Table.grid(padding=(0, 2))
        table.add_column(no_wrap=True)
        table.add_column(justify="right", min_width=11, no_wrap=True)
        table.add_column(style="cyan", no_wrap=True, overflow="crop")
        for index, (name, value, _) in enumerate(gauges):
            table.add_row(name, value, "".join(_bar(sample[index]) for sample in self._history))
        return table

    def _lamps(self) -> Columns:
        return Columns(
            [
                Text(f"● {name}", "bold yellow") if on else Text(f"○ {name}", "dim")
                for name, on in lamps(self._rig.plant).items()
            ],
            padding=(0, 2),
        )


def _bar(share: float) -> str:
    return BARS[round(max(0.0, min(1.0, share)) * (len(BARS) - 1))]
