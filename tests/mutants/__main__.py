"""Tests the tests: makes one small change at a time to a copy of the safety core, and expects a failure.

`mutmut run` leaves out constants and properties, so its operators are applied here to every node instead.
"""

import compileall
import gc
import os
import shutil
import signal
import sys
import tempfile
import time
import tomllib
from collections import Counter
from pathlib import Path

import libcst as cst
import pytest
from libcst.metadata import PositionProvider
from mutmut.mutation.mutators import mutation_operators

ROOT = Path(__file__).parents[2]
CODE = Path("firmware/fireboost_fw/control")
TESTS = Path("tests/firmware/control")
# The search of the whole kernel is too slow to repeat, so the quick tests alone must kill every mutant.
KILLERS = {"kernel.py": ("test_kernel.py", "test_kernel_states.py"), "gate.py": ("test_gate.py",)}
OPTIONS = ("-x", "-k", "not whole_kernel", "--tb=no", "--assert=plain", "-p", "no:cacheprovider")
PATIENCE_S = 120


def more_mutations(node):
    """What mutmut does not try: a limit one lower, min for max, and a term or a statement left out."""
    match node:
        case cst.Integer() | cst.Float():
            yield cst.parse_expression(f"({node.evaluated_value - 1})")
        case cst.Name("min" | "max"):
            yield cst.Name("min" if node.value == "max" else "max")
        case cst.BooleanOperation():
            for term in (node.left, node.right):
                yield term.with_changes(lpar=[*node.lpar, *term.lpar], rpar=[*term.rpar, *node.rpar])
        case cst.Assign() | cst.AugAssign() | cst.Expr():
            yield cst.Pass()


class Mutations(cst.CSTVisitor):
    METADATA_DEPENDENCIES = (PositionProvider,)

    def __init__(self):
        self.found = []

    def on_visit(self, node):
        is_docstring = isinstance(node, cst.Expr) and isinstance(node.value, cst.SimpleString)
        if is_docstring or isinstance(node, cst.Annotation):
            return False
        changes = [
            new for kind, _, change in mutation_operators if isinstance(node, kind) for new in change(node)
        ]
        for new in (*changes, *more_mutations(node)):
            self.found.append((self.get_metadata(PositionProvider, node).start.line, node, new))
        return True


def mutants_of(text):
    """Each different mutant's text, with the number of its line and what that line has become."""
    wrapper, mutations, mutants = cst.MetadataWrapper(cst.parse_module(text)), Mutations(), {}
    wrapper.visit(mutations)
    for line, old, new in mutations.found:
        mutant = wrapper.module.deep_replace(old, new).code
        compile(mutant, "mutant", "exec")  # or a slip here would count as a kill
        mutants[mutant] = line, code_on(mutant, line)
    return mutants


def code_on(text, line):
    return text.splitlines()[line - 1].partition("  #")[0].strip()


def passes(tests, quiet=True):
    """In a fork, which imports the firmware afresh and need not import pytest again."""
    sys.stdout.flush()
    gc.freeze()  # or each fork would sweep the whole heap as pytest ends
    if not (child := os.fork()):
        status = pytest.ExitCode.INTERNAL_ERROR
        try:
            signal.alarm(PATIENCE_S)
            if quiet:
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            status = pytest.main(["-q", *OPTIONS, *(str(TESTS / name) for name in tests)])
            sys.stdout.flush()
        finally:
            os._exit(status)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    # A mutant that cannot be imported interrupts the collection. A hang or a crash is no verdict.
    if status not in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED, pytest.ExitCode.INTERRUPTED):
        sys.exit(f"pytest ended with status {status} on {tests}")
    return status == pytest.ExitCode.OK


def survivors_of(name, tests):
    path = CODE / name
    text = path.read_text(encoding="utf-8")
    path.write_text("raise ImportError", encoding="utf-8")
    if passes(tests):
        sys.exit(f"the tests do not import the copy of {name}")
    path.write_text(text, encoding="utf-8")
    if not passes(tests, quiet=False):
        sys.exit(f"the tests fail on {name} as it is")
    if not (mutants := mutants_of(text)):
        sys.exit(f"no mutants were made of {name}")

    survivors = []
    for mutant, (line, becomes) in mutants.items():
        path.write_text(mutant, encoding="utf-8")
        if all(passes([test]) for test in tests):
            survivors.append((name, code_on(text, line), becomes))
    path.write_text(text, encoding="utf-8")
    print(f"{name}: {len(mutants)} mutants, {len(mutants) - len(survivors)} killed")
    return survivors


def main():
    began_s = time.monotonic()
    listed = tomllib.loads(Path(__file__).with_name("equivalent.toml").read_text(encoding="utf-8"))
    equivalent = [
        (entry["file"], entry["line"], new) for entry in listed["mutant"] for new in entry["becomes"]
    ]
    if not all(entry["reason"] for entry in listed["mutant"]):
        sys.exit("every equivalent mutant needs its reason")

    sys.dont_write_bytecode = True  # two mutants of one size, written in one second, would share it
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    with tempfile.TemporaryDirectory() as folder:
        for part in (CODE.parent, TESTS):
            shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__"))
        os.chdir(folder)
        compileall.compile_dir(TESTS, quiet=1)
        sys.path.insert(0, str(Path(folder, "firmware")))
        survivors = [survivor for name, tests in KILLERS.items() for survivor in survivors_of(name, tests)]
        os.chdir(ROOT)

    unlisted, stale = Counter(survivors) - Counter(equivalent), Counter(equivalent) - Counter(survivors)
    for verdict, mutants in (("survived", unlisted), ("is listed as equivalent, but did not survive", stale)):
        for name, line, becomes in mutants:
            print(f"A mutant of {name} {verdict}:\n  - {line}\n  + {becomes}")
    took_s = time.monotonic() - began_s
    print(f"{len(survivors)} survived, {unlisted.total()} of them unlisted, in {took_s:.0f} s")
    sys.exit(1 if unlisted or stale else 0)


if __name__ == "__main__":
    main()
