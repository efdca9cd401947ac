"""`make bench`: every benchmark, as Markdown tables. Name some to run only those."""

import importlib
import os
import pkgutil
import platform
import sys
from pathlib import Path

VERDICTS = {True: "yes", False: "**no**", None: ""}


def main():
    print(platform.system(), platform.machine(), f"{os.cpu_count()} cores, Python", platform.python_version())
    for name in sys.argv[1:] or [found.name for found in pkgutil.iter_modules([str(Path(__file__).parent)])]:
        if name == "__main__":
            continue
        module = importlib.import_module(f"tests.benchmarks.{name}")
        measure = getattr(module, "measure", None)
        if measure and (sys.argv[1:] or not getattr(module, "ONLY_BY_NAME", False)):
            print(f"\n## {name}\n\n| Measure | Result | Beside | Target | Met |\n|---|---|---|---|---|")
            for *cells, met in measure():
                print(f"| {' | '.join(cells)} | {VERDICTS[met]} |", flush=True)


if __name__ == "__main__":
    main()
