"""`fireboost campaign`: hunt for a run that breaks an invariant."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fireboost.output import JsonOption, SiteArgument, print_json, terminal
from fireboost.workers import (
    FAILURES,
    ClusterOption,
    FailuresOption,
    JobsOption,
    check_folder,
    progress,
    save,
    workers,
)

if TYPE_CHECKING:
    from rich.table import Table

    from fireboost_sim.campaign import Failure, Tally

FAULT_COUNTS = ("none", "one", "two", "more")


def campaign(
    site_file: SiteArgument,
    runs: Annotated[int, typer.Option(min=1, max=1_000_000, help="How many runs.")] = 200,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same runs.")] = 0,
    jobs: JobsOption = None,
    cluster: ClusterOption = None,
    out: FailuresOption = FAILURES,
    keep: Annotated[int, typer.Option(min=0, help="How many failures to shrink and save.")] = 10,
    as_json: JsonOption = False,
) -> None:
    """Run the firmware through random households, fires and faults, judged by the invariants."""
    from fireboost.settings import derive_settings
    from fireboost_sim.campaign import Campaign, most_varied
    from fireboost_sim.site import load_site

    site = load_site(site_file)
    check_folder(out)
    plan = Campaign(site, derive_settings(site), seed)
    began_s = time.monotonic()
    with workers(jobs, cluster, runs) as executor:
        with progress(runs) as show:
            tally = plan.run(
                runs, executor, lambda done: show(done.runs, f"runs, {len(done.failures)} violations")
            )
        took_s = time.monotonic() - began_s
        shrunk = plan.shrink_all(most_varied(tally.failures, keep), executor)
    saved = [(failure, _save(out, seed, failure)) for failure in shrunk]
    if as_json:
        print_json(_as_json(tally, seed, took_s, saved))
    else:
        _print_tally(tally, took_s, site_file, saved)
    raise typer.Exit(bool(tally.failures))


def _save(folder: Path, seed: int, failure: "Failure") -> Path:
    violation = failure.violation
    heading = f"Invariant {violation.invariant} at {violation.time_s:g} s: {violation.message}"
    return save(
        folder, f"seed-{seed}-run-{failure.run}-invariant-{violation.invariant}", heading, failure.scenario
    )


def _as_json(tally: "Tally", seed: int, took_s: float, saved: "list[tuple[Failure, Path]]") -> dict[str, Any]:
    from dataclasses import asdict

    files = {(failure.run, failure.violation.invariant): str(path) for failure, path in saved}
    return {
        "runs": tally.runs,
        "seed": seed,
        "violations": [
            {
                "run": each.run,
                **asdict(each.violation),
                "file": files.get((each.run, each.violation.invariant)),
            }
            for each in tally.failures
        ],
        "fires": tally.fires,
        "delivered_share": tally.delivered_share(),
        "outcomes": {FAULT_COUNTS[count]: tally.outcomes_with(count) for count in range(len(FAULT_COUNTS))},
        "simulated_s": tally.simulated_s,
        "elapsed_s": round(took_s, 1),
        "faults": dict(sorted(tally.faults.items())),
        "unsurvivable": dict(sorted(tally.excused.items())),
    }


def _print_tally(tally: "Tally", took_s: float, site_file: Path, saved: "list[tuple[Failure, Path]]") -> None:
    import shlex
    from collections import Counter

    from fireboost_sim.judge import INVARIANTS

    console = terminal()
    console.print(
        f"{tally.runs:,} runs: {tally.fires:,} fires and {tally.faults.total():,} faults "
        f"of {len(tally.faults)} kinds. {tally.simulated_s / 3600:.1f} h simulated in {took_s:.0f} s."
    )
    if tally.outcomes:
        console.print("", _outcomes_table(tally))
    if tally.excused:
        console.print("\nWhy fires were impossible or unseen:")
    for why, count in sorted(tally.excused.items(), key=lambda pair: (-pair[1], pair[0])):
        console.print(f"{count:7,}  {why}")
    if not tally.failures:
        console.print("\nPASS  No invariant was broken.", style="bold green")
        return
    console.print(
        f"\nFAIL  {len({each.run for each in tally.failures}):,} runs broke an invariant.", style="bold red"
    )
    for invariant, count in sorted(Counter(each.violation.invariant for each in tally.failures).items()):
        console.print(f"{count:7,}  {invariant}. {INVARIANTS[invariant]}")
    for failure, path in saved:
        console.print(f"\nRun {failure.run}, at {failure.violation.time_s:g} s: {failure.violation.message}")
        console.print(f"  {shlex.join(['fireboost', 'simulate', str(site_file), str(path)])}", soft_wrap=True)


def _outcomes_table(tally: "Tally") -> "Table":
    from rich.table import Column, Table

    from fireboost_sim.judge.delivery import OUTCOMES

    headings = ("Got their water", *(outcome.capitalize() for outcome in OUTCOMES))
    table = Table(
        "Faults", *(Column(heading, justify="right") for heading in headings), box=None, pad_edge=False
    )
    for count, name in (*enumerate(FAULT_COUNTS), (None, "all fires")):
        if (share := tally.delivered_share(count)) is not None:
            table.add_row(
                name, f"{share:.1%}", *(f"{fires:,}" for fires in tally.outcomes_with(count).values())
            )
    return table
