"""Where many simulated runs are done, and the bar that shows them: for `campaign` and `prove` alike."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fireboost.output import terminal
from fireboost_sim.errors import InputError

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from fireboost_sim.scenario import Scenario

CLUSTER_TIMEOUT_S = 10
FAILURES = Path("fireboost-failures")

JobsOption = Annotated[int | None, typer.Option(min=1, max=256, help="Processes.", show_default="one a core")]
ClusterOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler instead.")
]
FailuresOption = Annotated[Path, typer.Option("--out", help="The folder for failing scenarios.")]


@contextmanager
def workers(jobs: int | None, cluster: str | None, runs: int) -> "Iterator[Executor | None]":
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    jobs = min(jobs or os.cpu_count() or 1, runs)
    if cluster is not None:
        with _connect(cluster) as client:
            yield client.get_executor(pure=False)
    elif jobs == 1:
        yield None
    else:
        with ProcessPoolExecutor(jobs, mp_context=get_context("spawn")) as pool:
            yield pool


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(None, "--cluster", "Dask is not installed", "Install fireboost[cluster].") from None
    remedy = "Give the address that `dask scheduler` prints, with workers that have this Fireboost installed."
    try:
        client = Client(address, timeout=CLUSTER_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(None, "--cluster", f"no scheduler answers at {address!r}", remedy) from None
    if not client.nthreads():
        client.close()
        raise InputError(None, "--cluster", f"the scheduler at {address!r} has no workers", remedy)
    return client


@contextmanager
def progress(total: int) -> Iterator[Callable[[int, str], None]]:
    """Gives a function that takes how many are done, and a few words to follow that count."""
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    console = terminal(stderr=True)
    columns = BarColumn(), MofNCompleteColumn(), TextColumn("{task.description}"), TimeRemainingColumn()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=total)
        yield lambda done, words: bar.update(task, completed=done, description=words)


def check_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(folder, None, "this is a file", "Give --out a folder.")


def save(folder: Path, stem: str, heading: str, scenario: "Scenario") -> Path:
    """Never over a file that says something else, which may be the user's own edit."""
    from fireboost_sim.scenario import scenario_text

    text = f"# {heading}\n{scenario_text(scenario)}".encode()
    folder.mkdir(parents=True, exist_ok=True)
    path, copy = folder / f"{stem}.toml", 1
    while path.exists() and path.read_bytes() != text:
        copy += 1
        path = folder / f"{stem}-{copy}.toml"
    path.write_bytes(text)
    return path
