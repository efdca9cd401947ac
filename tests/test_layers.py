"""Which part may import which."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# What the ESP32's MicroPython has built in, of those that the firmware could want.
MICROPYTHON = {
    *("array", "asyncio", "binascii", "collections", "errno", "esp32", "gc", "hashlib", "io", "json"),
    *("machine", "math", "micropython", "network", "os", "random", "re", "select", "socket", "ssl"),
    *("struct", "sys", "time", "vfs", "flashbdev"),
}


def imports_of(path):
    """Full names, wherever in the file they are imported, and whether only for the type checker."""
    package = ".".join(path.relative_to(ROOT).parts[1:-1])
    tree = ast.parse(path.read_text(encoding="utf-8"))
    guards = [node for node in ast.walk(tree) if isinstance(node, ast.If)]
    typing = {id(n) for guard in guards if ast.unparse(guard.test) == "TYPE_CHECKING" for n in guard.body}
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name, id(node) in typing) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from ((f"{module}.{alias.name}", id(node) in typing) for alias in node.names)


def files_in(folder):
    files = sorted((ROOT / folder).rglob("*.py"))
    assert files, folder
    return files


def importers(folder, *modules):
    prefixes = tuple(f"{module}." for module in modules)
    return {
        path.relative_to(ROOT).as_posix()
        for path in files_in(folder)
        if any(f"{name}.".startswith(prefixes) for name, _ in imports_of(path))
    }


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("firmware", ("fireboost_sim", "fireboost", "tests")),
        ("sim", ("fireboost", "tests")),
        ("host", ("tests",)),
    ],
)
def test_imports_go_one_way(folder, forbidden):
    assert importers(folder, *forbidden) == set()


def test_only_the_board_layer_touches_the_machine():
    found = importers("firmware", "machine", "esp32")
    assert "firmware/fireboost_fw/board/real.py" in found
    assert {name for name in found if "/board/" not in name} <= {"firmware/main.py"}


@pytest.mark.parametrize("part", ["control", "drive"])
def test_control_and_modbus_do_no_input_or_output(part):
    outside = ("fireboost_fw.board", "fireboost_fw.net", "fireboost_fw.storage", "fireboost_fw.console")
    assert importers(f"firmware/fireboost_fw/{part}", "time", "os", "socket", "select", *outside) == set()


def test_the_firmware_imports_only_what_a_board_has():
    for path in files_in("firmware"):
        if path.name != "ports.py":
            modules = {name.partition(".")[0] for name, for_types in imports_of(path) if not for_types}
            assert modules <= MICROPYTHON | {"fireboost_fw", "microdot"}, path


@pytest.mark.parametrize("part", ["plant", "drives", "judge"])
def test_the_world_and_its_judge_know_nothing_of_the_firmware(part):
    """Nor of the drive profiles that the firmware is given, or of the code that runs it."""
    runners = ("fireboost_sim.run", "fireboost_sim.simboard", "fireboost_sim.site.drive_profile")
    assert importers(f"sim/fireboost_sim/{part}", "fireboost_fw", *runners) == set()
