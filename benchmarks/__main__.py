"""Run every benchmark, or the named ones, and print Markdown tables."""

import argparse
import importlib
import os
import subprocess
import sys
from pathlib import Path

# One thread for both sides of each comparison; this must precede the first import of numpy.
os.environ.setdefault("OMP_NUM_THREADS", "1")


def report(name: str) -> None:
    print(f"\n## {name}\n\n| Task | Measured | Goal | Met |\n|---|---|---|---|", flush=True)
    for row in importlib.import_module(f"benchmarks.{name}").run():
        met = "yes" if row.met else "NO"
        print(f"| {row.task} | {row.measured} | {row.goal} | {met} |", flush=True)


def main() -> None:
    names = sorted(path.stem for path in Path(__file__).parent.glob("[!_]*.py"))
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(names))
    chosen = parser.parse_args().names or names
    if unknown := sorted(set(chosen) - set(names)):
        parser.error(f"no benchmark named {', '.join(unknown)}; choose from {', '.join(names)}")
    if len(chosen) == 1:
        report(chosen[0])
        return
    for name in chosen:
        # A process each, so that no benchmark inherits another's caches or peak memory.
        subprocess.run([sys.executable, "-m", "benchmarks", name], check=True)


main()
