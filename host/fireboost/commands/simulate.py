"""`fireboost simulate`: run the firmware through a scenario, against the simulated house."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TextIO

import typer

from fireboost.output import JsonOption, SiteArgument, Units, UnitsOption, print_json, terminal
from fireboost_sim.errors import InputError

if TYPE_CHECKING:
    from fireboost_sim.observer import Result
    from fireboost_sim.scenario import Scenario
    from fireboost_sim.site import Site

PROGRESS_EVERY_S = 300


def simulate(
    site_file: SiteArgument,
    scenario_file: Annotated[Path, typer.Argument(metavar="SCENARIO", help="What happens, and when.")],
    trace: Annotated[Path | None, typer.Option(metavar="CSV", help="Write the run's trace here.")] = None,
    report: Annotated[Path | None, typer.Option(metavar="FILE", help="Write an HTML report here.")] = None,
    seed: Annotated[
        int | None,
        typer.Option(
            min=0, metavar="N", help="The same seed gives the same run.", show_default="the scenario's"
        ),
    ] = None,
    units: UnitsOption = Units.METRIC,
    as_json: JsonOption = False,
) -> None:
    """Run the real firmware through a scenario in the simulated house, and judge it."""
    from fireboost.reports.run_summary import print_run, run_json
    from fireboost.settings import derive_settings
    from fireboost.writing import check_replaceable
    from fireboost_sim.scenario import load_scenario
    from fireboost_sim.site import load_site

    site = load_site(site_file)
    scenario = load_scenario(scenario_file, site)
    settings = derive_settings(site)
    inputs = [*site.files, scenario_file]
    if trace and report and trace.resolve() == report.resolve():
        raise InputError(report, None, "--trace and --report name the same file", "Give each its own.")
    if report:
        check_replaceable(report, inputs)
    if trace:
        check_replaceable(trace, inputs, mark=b"^time_s,mode,")
    with _trace_file(trace) as trace_file:
        result = _run_with_progress(site, settings, scenario, seed, trace_file)
    if report:
        from fireboost.reports.simulation import write_report

        write_report(report, site, result, units)
    if as_json:
        print_json(run_json(result, site))
    else:
        print_run(site, units, result, {"Trace": trace, "Report": report})
    raise typer.Exit(bool(result.violations))


@contextmanager
def _trace_file(path: Path | None) -> Iterator[TextIO | None]:
    if path is None:
        yield None
        return
    try:
        with path.open("w", encoding="ascii", newline="") as file:
            yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(path, None, error.strerror or "cannot be written", "Choose another place.") from None


def _run_with_progress(
    site: "Site", settings: dict[str, Any], scenario: "Scenario", seed: int | None, trace_file: TextIO | None
) -> "Result":
    from rich.progress import track

    from fireboost_sim.run import Simulation

    simulation, console = Simulation(site, settings, scenario, seed, trace_file), terminal(stderr=True)
    stops_s = [*range(PROGRESS_EVERY_S, int(scenario.duration_s), PROGRESS_EVERY_S), scenario.duration_s]
    quiet = len(stops_s) == 1 or not console.is_terminal
    for stop_s in track(stops_s, "Simulating", console=console, transient=True, disable=quiet):
        simulation.run_until(stop_s)
    return simulation.result()
