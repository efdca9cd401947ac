"""`fireboost demo`: the bundled house, from its pump test to a fire under water."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fireboost import examples
from fireboost.output import JsonOption, Units, UnitsOption, print_json, terminal
from fireboost.workers import check_folder

if TYPE_CHECKING:
    from fireboost_sim.observer import Result
    from fireboost_sim.site import Site


def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The report's folder.")] = Path("fireboost-demo"),
    units: UnitsOption = Units.METRIC,
    as_json: JsonOption = False,
) -> None:
    """Check the example house, simulate a shower and then a fire, and write the report."""
    from fireboost.design.check import check_site
    from fireboost.reports.run_summary import print_run, run_json
    from fireboost.reports.simulation import write_report
    from fireboost.writing import check_replaceable
    from fireboost_sim.site import load_site

    check_folder(out)
    out.mkdir(parents=True, exist_ok=True)
    site, report = load_site(examples.SITE), (out / "report.html").absolute()
    check_replaceable(report, site.files)
    design = check_site(site)
    boosted, unboosted = both_runs(site)
    write_report(report, site, boosted, units, beside=unboosted)
    point = design.point
    if as_json:
        print_json(
            {
                **run_json(boosted, site),
                "verdict": design.verdict,
                "required_frequency_hz": round(point.required_hz, 2),
                "fire_frequency_hz": point.fire_hz,
                "report": str(report),
                "unboosted": run_json(unboosted, site),
            }
        )
    else:
        console = terminal()
        console.print(site.name, style="bold")
        console.print(
            f"Design check: {design.verdict}. The hardest sprinkler needs the pump at "
            f"{point.required_hz:.1f} Hz, so in a fire it runs at {point.fire_hz:g} Hz.\n"
            "Simulated with the real firmware: a shower, and then a fire.\n"
        )
        print_run(site, units, boosted, {"Report": report}, beside=unboosted)
        console.print("For a house of your own, start with `fireboost init my-house`.")
    raise typer.Exit(bool(boosted.violations) or design.verdict != "pass")


def both_runs(site: "Site") -> "tuple[Result, Result]":
    """The example scenario as designed, and with the same pump left at its rated frequency."""
    from fireboost.settings import derive_settings
    from fireboost_sim.run import simulate
    from fireboost_sim.scenario import load_scenario

    scenario = load_scenario(examples.SCENARIO, site)
    return (
        simulate(site, derive_settings(site), scenario),
        simulate(site, derive_settings(site, site.rated_hz), scenario),
    )
