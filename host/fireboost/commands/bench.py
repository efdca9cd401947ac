"""`fireboost bench`: the firmware in real time, on a virtual board or a real one."""

import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fireboost.output import JsonOption, SiteArgument, Units, UnitsOption, print_json, terminal
from fireboost_sim.errors import InputError

if TYPE_CHECKING:
    from fireboost.bench.benches import Bench
    from fireboost.bench.outcome import Outcome
    from fireboost.bench.suite import Case
    from fireboost_sim.site import Site

STYLES = {"pass": "bold green", "fail": "bold red", "skipped": "yellow"}


def bench(
    site_file: SiteArgument,
    virtual: Annotated[
        bool, typer.Option("--virtual", help="Run the firmware under MicroPython here.")
    ] = False,
    port: Annotated[
        str | None, typer.Option(help="The RS-485 adapter of a real board that has bench settings.")
    ] = None,
    scenario: Annotated[Path | None, typer.Option(help="Run this scenario file.")] = None,
    suite: Annotated[bool, typer.Option("--suite", help="Run the standard acceptance suite.")] = False,
    fast: Annotated[
        bool, typer.Option("--fast", help="With --virtual, go as fast as possible, not in real time.")
    ] = False,
    uncommissioned: Annotated[
        bool,
        typer.Option(
            "--uncommissioned", help="With --virtual, a newly flashed board, to rehearse installing."
        ),
    ] = False,
    web: Annotated[
        bool,
        typer.Option("--web", help="With --virtual, serve the board's page and a page to work the house."),
    ] = False,
    junit: Annotated[Path | None, typer.Option(help="Write JUnit XML here.")] = None,
    report: Annotated[
        Path | None, typer.Option(help="Write the HTML report here, and a suite's cases beside it.")
    ] = None,
    units: UnitsOption = Units.METRIC,
    as_json: JsonOption = False,
) -> None:
    """Run the firmware against the simulated house in real time. With no scenario, until interrupted."""
    from fireboost.bench.session import Session, noting_interrupts

    _check_options(virtual, port, scenario, suite, fast, uncommissioned)
    if web and (fast or suite or not virtual):
        remedy = "Use it with --virtual, and without --fast or --suite."
        raise InputError(None, "--web", "the pages need one virtual board that runs in real time", remedy)
    with noting_interrupts() as interrupted:
        from fireboost.bench.benches import serial_bench, virtual_bench
        from fireboost.bench.outcome import junit_xml, tally
        from fireboost.settings import derive_settings
        from fireboost_sim.site import load_site

        site = load_site(site_file)
        settings = derive_settings(site)
        cases = _choose_cases(site, scenario, suite, port)
        _check_outputs(junit, report, cases, [site_file, scenario, site.need_pump().test.file])
        outcomes = []
        if web:
            from fireboost.bench.web import web_bench

            opened = web_bench(site, settings, not uncommissioned, units, interrupted)
        elif port is None:
            opened = virtual_bench(site, settings, fast, not uncommissioned)
        else:
            opened = serial_bench(site, settings, port, interrupted)
        with opened as chosen:
            announce = partial(_announce, chosen, as_json)
            session = Session(chosen, interrupted, units, not as_json, fast, announce)
            for case in cases:
                outcomes.append(session.run(case))
                if not as_json:
                    _print_outcome(outcomes[-1], units)
        passed = not (any(outcome.failures for outcome in outcomes) or session.cut_short)
        if junit:
            junit.write_bytes(junit_xml(site.name, chosen.kind, outcomes))
        if report:
            from fireboost.bench.report import write_bench_report

            write_bench_report(report, site, chosen.kind, outcomes, passed, units)
        if as_json:
            violations = [found for outcome in outcomes for found in outcome.violations()]
            each_case = [outcome.as_json() for outcome in outcomes]
            verdict = {"verdict": _verdict(outcomes[0], site, units)} if scenario else {}
            print_json({"passed": passed, **verdict, "violations": violations, "cases": each_case})
        elif suite:
            print(tally(outcomes))
    raise typer.Exit(not passed)


def _verdict(outcome: "Outcome", site: "Site", units: Units) -> str:
    """As `simulate` gives it. A run that was cut short has failed."""
    from fireboost.reports.run_summary import verdict_of

    return verdict_of(outcome.result, site, units).tone if outcome.result and not outcome.failures else "fail"


def _check_options(
    virtual: bool, port: str | None, scenario: Path | None, suite: bool, fast: bool, uncommissioned: bool
) -> None:
    if virtual == (port is not None):
        raise InputError(None, None, "the bench needs one board", "Give either --virtual or --port.")
    if virtual and sys.platform == "win32":
        raise InputError(None, "--virtual", "Windows has no pseudo-terminals", "Run it in WSL.")
    if suite and scenario:
        raise InputError(
            None, "--suite", "the suite has its own scenarios", "Leave out --suite or --scenario."
        )
    if fast and not (virtual and (suite or scenario)):
        remedy = "Use it with --virtual, and --scenario or --suite."
        raise InputError(None, "--fast", "only a virtual board with a run to finish can hurry", remedy)
    if uncommissioned and (suite or not virtual):
        remedy = "Use it with --virtual, and without --suite."
        raise InputError(None, "--uncommissioned", "this is for rehearsing on the virtual board", remedy)


def _choose_cases(site: "Site", scenario: Path | None, suite: bool, port: str | None) -> "list[Case]":
    from fireboost.bench.suite import Case, acceptance_suite
    from fireboost_sim.scenario import load_scenario

    if suite:
        return acceptance_suite(site)
    if scenario is None:
        return [Case("free-run", None)]
    case = Case(scenario.stem, load_scenario(scenario, site))
    if port is not None and (needs := case.beyond_a_real_board()):
        raise InputError(
            scenario,
            None,
            f"the host cannot cause {', '.join(needs)} on a real board",
            "Take it out, or use --virtual. If you reset the board by hand, the bench sees and judges that.",
        )
    return [case]


def _check_outputs(junit: Path | None, report: Path | None, cases: "list[Case]", inputs: list[Any]) -> None:
    """Before the run, as it may be a long one."""
    from fireboost.writing import check_replaceable

    if junit:
        check_replaceable(junit, inputs, mark=rb"^(<\?xml.*?>\s*)?<testsuite")
    if report:
        from fireboost.bench.report import case_page

        pages = [report, *(case_page(report, case.name) for case in cases)]
        for page in pages:
            check_replaceable(page, inputs)
        if junit and junit.resolve() in [page.resolve() for page in pages]:
            raise InputError(junit, None, "the report is written there too", "Choose another name.")


def _announce(chosen: "Bench", as_json: bool) -> None:
    chosen.await_ready()
    first_line = chosen.first_line
    if as_json:
        print_json(first_line)
    else:
        print("  ".join(f"{key} {value}" for key, value in first_line.items() if value), flush=True)


def _print_outcome(outcome: "Outcome", units: Units) -> None:
    from rich.text import Text

    result, details = outcome.result, []
    if result and result.latched_at_s is not None:
        details.append(f"fire run from {result.latched_at_s:.1f} s")
    if result:
        details.append(f"peak {units.show('pressure', result.peak_kpa)}")
    if outcome.restarts:
        details.append(f"{outcome.restarts} restart{'s' * (outcome.restarts > 1)}")
    label = f"{outcome.status[:4].upper():5} ", STYLES[outcome.status]
    console = terminal()
    console.print(
        Text.assemble(label, f"{outcome.name:23} ", ", ".join(details) or outcome.not_run), soft_wrap=True
    )
    for style, lines in (("red", outcome.failures), ("dim", outcome.remarks())):
        for line in lines:
            console.print(f"      {line}", style=style, soft_wrap=True)
