"""Finds the firmware's files, precompiles them, and finds a real MicroPython to run them."""

import os
import shutil
import subprocess
import sys
from importlib import resources
from pathlib import Path
from tempfile import TemporaryDirectory

import fireboost_fw
from fireboost.pruning import prune
from fireboost.shrink import shrink
from fireboost_sim.errors import Shortfall

REINSTALL = "Install fireboost again."


def package_folder() -> Path:
    return Path(fireboost_fw.__file__).parent


def main_py() -> Path:
    """A wheel has it in a folder of its own; a checkout has it beside the package."""
    beside = package_folder().parent
    for path in (beside / "fireboost_board" / "main.py", beside / "main.py"):
        if path.is_file():
            return path
    raise Shortfall("The firmware's main.py is missing", REINSTALL)


def precompile(folder: Path, network: bool = True, script: Path | None = None) -> list[Path]:
    """Lays out the board's program in the folder, and returns the files written.

    Linking moves and renames what is in the firmware, so a `script` that imports from it is linked too.
    """
    folder.mkdir(parents=True, exist_ok=True)
    written = [Path(shutil.copyfile(main_py(), folder / "main.py"))]  # it only starts from source
    paths = {
        path.relative_to(package_folder().parent).as_posix(): path for path in package_folder().rglob("*.py")
    }
    if script:
        paths[script.name] = script
    with TemporaryDirectory() as scratch:
        linked = Path(scratch, "linked.py")
        sources = {name: paths[name].read_text("utf-8") for name in sorted(paths)}
        for name, text in shrink(sources, "fireboost_fw.board.loop").items():
            for_mypy_only = name == "fireboost_fw/ports.py"
            if not for_mypy_only and (network or not name.startswith("fireboost_fw/net/")):
                linked.write_text(text, "utf-8")
                written.append(compile_file(linked, name, (folder / name).with_suffix(".mpy")))
    return written + _network_extras(folder) if network else written


def _network_extras(folder: Path) -> list[Path]:
    """The page, Home Assistant's entities, and as much of microdot as the firmware uses."""
    source, target = package_folder() / "net", folder / "fireboost_fw" / "net"
    (target / "page.html").write_bytes(homeowner_page())
    shutil.copyfile(source / "entities.jsonl", target / "entities.jsonl")
    library = (resources.files("microdot") / "microdot.py").read_text("utf-8")
    users = [(source / name).read_text("utf-8") for name in ("web.py", "clients.py")]
    with TemporaryDirectory() as scratch:
        pruned = Path(scratch, "microdot.py")
        pruned.write_text(prune(library, users), "utf-8")
        compiled = compile_file(pruned, "microdot.py", folder / "microdot.mpy")
    return [target / "page.html", target / "entities.jsonl", compiled]


def homeowner_page() -> bytes:
    """One file, so that a phone needs one request. Indents and comment lines stay behind."""
    folder = package_folder() / "net" / "page"
    page = (folder / "index.html").read_text("utf-8")
    for name in ("style.css", "words.json", "page.js"):
        page = page.replace(f"/* {name} */", (folder / name).read_text("utf-8").strip())
    lines = (line.strip() for line in page.splitlines())
    return "\n".join(line for line in lines if line and not line.startswith("//")).encode()


def compile_file(source: Path, name: str, target: Path, asserts: bool = False) -> Path:
    """`name` is what tracebacks show, so that no path of this computer reaches the board."""
    import mpy_cross

    target.parent.mkdir(parents=True, exist_ok=True)
    level = "-O0" if asserts else "-O3"  # no asserts or line numbers, to spare the heap
    arguments = (level, "-s", name, "-o", str(target), str(source))
    process = mpy_cross.run(*arguments, stderr=subprocess.PIPE, text=True)
    complaint = process.communicate()[1]
    if process.returncode:
        raise Shortfall(f"mpy-cross cannot compile {name}: {complaint.strip()}", REINSTALL)
    return target


def find_micropython() -> Path:
    found = shutil.which("micropython", path=os.path.dirname(sys.executable)) or shutil.which("micropython")
    if not found:
        raise Shortfall(
            "No micropython program was found",
            "Install MicroPython's unix port and put it on PATH. On Windows, use WSL.",
        )
    return Path(found)
