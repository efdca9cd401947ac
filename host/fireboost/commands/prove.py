"""`fireboost prove`: try every single fault in this house."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fireboost.output import JsonOption, SiteArgument, print_json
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
from fireboost_sim.errors import InputError

if TYPE_CHECKING:
    from fireboost_sim.proof import Proof
    from fireboost_sim.site import Site


def prove(
    site_file: SiteArgument,
    report: Annotated[Path | None, typer.Option(metavar="FILE", help="Write an HTML report here.")] = None,
    fault: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Try only this fault. It may be repeated.")
    ] = None,
    jobs: JobsOption = None,
    cluster: ClusterOption = None,
    out: FailuresOption = FAILURES,
    as_json: JsonOption = False,
) -> None:
    """Try every single fault, before and during a fire, and say which would leave a sprinkler short."""
    from fireboost.reports import proof as telling
    from fireboost.writing import check_replaceable
    from fireboost_sim.site import load_site
    from fireboost_sim.site.reading import choose_from

    site = load_site(site_file)
    check_folder(out)
    if report:
        check_replaceable(report, site.files)
    began_s = time.monotonic()
    proof = proof_of(site)
    cases = proof.cases()
    known = list(dict.fromkeys(case.blow.fault for case in cases))
    for name in fault or ():
        if name not in known:
            raise InputError(
                None, "--fault", f"this house can have no fault called {name!r}", choose_from(name, known)
            )
    cases = [case for case in cases if not fault or case.blow.fault in fault]
    with workers(jobs, cluster, len(cases)) as executor, progress(len(cases)) as show:
        proved = proof.run(
            cases, executor, lambda done: show(len(done), f"cases, {sum(t.lost for t in done)} lost")
        )
    files = {
        trial.case.number: save(
            out, f"case-{trial.case.number}-{trial.case.blow.fault}", trial.why, trial.case.scenario
        )
        for trial in proved.findings
    }
    told = telling.Telling(site, proved, files, whole=not fault)
    if report:
        told.write_report(report)
    if as_json:
        print_json(told.as_json() | {"elapsed_s": round(time.monotonic() - began_s, 1)})
    else:
        told.print(report)
    raise typer.Exit(proved.verdict == "fail")


def proof_of(site: "Site") -> "Proof":
    from fireboost.design.upgrades import upgrades
    from fireboost.settings import derive_settings
    from fireboost_sim.proof import House, Proof

    house = House(site, derive_settings(site))
    return Proof(
        house, {parts: House(better, derive_settings(better)) for parts, better in upgrades(site).items()}
    )
