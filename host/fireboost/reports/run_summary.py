"""A run in plain words and a few figures, the same for the terminal and the report."""

from pathlib import Path
from typing import NamedTuple

from rich.table import Table

from fireboost.output import Units, terminal
from fireboost_sim.observer import Result
from fireboost_sim.site import Site

AT_ONCE_S = 0.1  # the judge looks no more often
WORTH_SAYING_S = 1.0
STYLES = {"pass": "bold green", "warn": "bold yellow", "fail": "bold red"}


class Verdict(NamedTuple):
    tone: str  # "pass", "warn" or "fail"; only "fail" means that an invariant was broken
    headline: str
    details: list[str]


def clock(time_s: float) -> str:
    """Such as `54.8 s`, `12 min 5 s` or `2 d 3 h 0 min 10 s`."""
    if time_s < 600:
        return f"{round(time_s, 1):g} s"
    minutes, seconds = divmod(round(time_s), 60)
    parts = [(minutes // 1440, "d"), (minutes // 60 % 24, "h"), (minutes % 60, "min"), (seconds, "s")]
    used = [index for index, (count, _) in enumerate(parts) if count]
    return " ".join(f"{count} {unit}" for count, unit in parts[used[0] : used[-1] + 1])


def verdict_of(result: Result, site: Site, units: Units) -> Verdict:
    """A run that breaks no invariant can still leave a fire short of water, and must not read as good."""
    details = [f"At {clock(found.time_s)}: {found.message}" for found in result.violations]
    details += _water(result, units) + _controller(result)
    if site.motor is None:
        details.append("The site names no motor, so this run assumes one that can carry the pump.")
    if any(node.demand_lpm for node in site.nodes.values()):
        details.append("The nodes' fixed demands are left out of this run: only the scenario draws water.")
    sprinkler = "sprinklers" if len(result.heads) > 1 else "sprinkler"
    if any(found.invariant == 1 for found in result.violations):
        return Verdict("fail", f"The {sprinkler} did not get enough water.", details)
    if result.violations:
        return Verdict("fail", "A safety rule was broken.", details)
    if result.false_alarm_at_s is not None and not result.heads:
        return Verdict("warn", "The alarm sounded with no fire, as a fault may cost.", details)
    if not result.heads:
        return Verdict("pass", "No sprinkler opened, and no safety rule was broken.", details)
    if result.outcome == "unseen":
        return Verdict("warn", "The fire went unnoticed for too long: no working switch signalled.", details)
    if result.outcome == "impossible":
        return Verdict("warn", f"The {sprinkler} went short, for a reason beyond the controller.", details)
    if result.time_to_flow_s is None or result.final["sprinkler_flow_lpm"] < result.final["needed_flow_lpm"]:
        return Verdict("warn", f"The {sprinkler} still lacked water when the fire or the run ended.", details)
    return Verdict("pass", f"The {sprinkler} got enough water, and no safety rule was broken.", details)


def _excuses(result: Result) -> list[str]:
    return [
        f"Beyond the controller for {clock(short_s)}: {why}."
        for why, short_s in result.excused_s.items()
        if short_s
    ]


def _water(result: Result, units: Units) -> list[str]:
    if not result.heads:
        return []
    final, took_s, said = result.final, result.time_to_flow_s, []
    if took_s is not None:
        when = "from the moment that" if took_s < AT_ONCE_S else f"from {clock(took_s)} after"
        said.append(f"There was a steady design flow {when} the first sprinkler opened.")
    if _excuses(result) or result.short_s > (took_s or 0.0) + WORTH_SAYING_S:
        said += [f"The flow was short for {clock(result.short_s)} in all.", *_excuses(result)]
    if final["needed_flow_lpm"]:
        said.append(
            f"The run ended with {units.show('flow', final['sprinkler_flow_lpm'])} on the fire "
            f"({units.show('flow', final['needed_flow_lpm'])} needed), at {final['frequency_hz']:.1f} Hz."
        )
    return said


def _controller(result: Result) -> list[str]:
    said = []
    if result.false_alarm_at_s is not None:
        said.append(f"A false alarm began at {clock(result.false_alarm_at_s)}.")
    if result.faults_seen:
        said.append(f"The controller reported: {', '.join(result.faults_seen).replace('_', ' ')}.")
    if result.final["mode"] == "off":
        said.append("The controller was not running at the end.")
    elif not result.final["ready"]:
        said.append("At the end it said that it was not ready for a fire.")
    return said


def figures_of(result: Result, units: Units) -> dict[str, str]:
    """Runs of one scenario have the same labels, so that they can stand side by side."""
    final, took_s, latched_s = result.final, result.time_to_flow_s, result.latched_at_s
    figures = {}
    if final["needed_flow_lpm"]:
        figures["Sprinkler flow at the end"] = units.show("flow", final["sprinkler_flow_lpm"])
        figures["Flow needed"] = units.show("flow", final["needed_flow_lpm"])
    if result.heads:
        took = "never" if took_s is None else "at once" if took_s < AT_ONCE_S else clock(took_s)
        figures["Time to design flow"] = took
    return figures | {
        "Fire run began": "never" if latched_s is None else f"at {clock(latched_s)}",
        "Frequency at the end": f"{final['frequency_hz']:.1f} Hz",
        "Pressure at the end": units.show("pressure", final["pressure_kpa"]),
        "Highest pressure": units.show("pressure", result.peak_kpa),
        "Highest motor current": f"{max(result.history['current_a']):.1f} A",
        "Pump starts": f"{result.starts:,}",
        "Energy": f"{result.energy_wh:,.0f} Wh",
    }


def print_run(
    site: Site, units: Units, result: Result, files: dict[str, Path | None], beside: Result | None = None
) -> None:
    console, verdict = terminal(), verdict_of(result, site, units)
    console.print(f"{verdict.tone.upper()}  {verdict.headline}", style=STYLES[verdict.tone])
    for sentence in verdict.details:
        console.print(sentence)
    columns = [figures_of(run, units) for run in (result, beside) if run]
    table = Table("", box=None, pad_edge=False, show_header=beside is not None)
    table.add_column("With Fireboost", justify="right")
    if beside:
        table.add_column(f"Left at {beside.fire_hz:g} Hz", justify="right")
    for label in columns[0]:
        table.add_row(label, *(column[label] for column in columns))
    console.print("", table)
    written = [f"{what}: {path}" for what, path in files.items() if path]
    if written:
        console.print("", *written, sep="\n", soft_wrap=True)


def run_json(result: Result, site: Site) -> dict:
    """`final` is the trace's last row."""
    return {
        "verdict": verdict_of(result, site, Units.METRIC).tone,
        "outcome": result.outcome,
        "false_alarm_at_s": result.false_alarm_at_s,
        "violations": [vars(found) for found in result.violations],
        "seed": result.seed,
        "time_to_flow_s": result.time_to_flow_s,
        "short_s": result.short_s,
        "unsurvivable_s": result.excused_s,
        "latched_at_s": result.latched_at_s,
        "peak_kpa": round(result.peak_kpa, 1),
        "starts": result.starts,
        "energy_wh": round(result.energy_wh, 2),
        "faults": result.faults_seen,
        "final": {
            name: round(value, 2) if isinstance(value, float) else value
            for name, value in result.final.items()
        },
        "events": [{"time_s": time_s, "text": text} for time_s, text in result.marks],
    }
