"""Runs crosscut beside its peers, checks that the answers agree, and rewrites docs/benchmarks.md.

The page is saved after each section. One that fails keeps its old table, and the others go on.
"""

import argparse
import importlib
import sys
import time
import traceback
from pathlib import Path

from harness import in_new_process
from page import rewrite_section

# Each is a function of that module, which is imported only where it runs, with its peers.
SECTIONS = {
    "machine": "machine",
    "planar": "planar",
    "warm_start": "kernels",
    "general_solvers": "comparisons",
    "ocean_solvers": "comparisons",
    "through_pulp": "comparisons",
    "constraints": "constraints",
    "cliques": "constraints",
    "qplib": "qplib",
    "nearly_planar": "lattices",
    "large": "lattices",
    "crossings": "crossings",
    "million": "crossings",
    "tails": "lattices",
    "lowest_states": "lattices",
    "hard_lattices": "hard",
    "hardware_graphs": "hard",
    "dense": "hard",
    "out_of_reach": "hard",
    "states": "states",
    "ablation": "ablation",
    "elimination": "kernels",
    "certificates": "certificates",
    "counting": "counting",
    "drawings": "drawings",
    "shapes": "extremes",
    "time_limits": "extremes",
    "many_calls": "extremes",
}


def measure(name, *arguments):
    return getattr(importlib.import_module(SECTIONS[name]), name)(*arguments)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"{', '.join(SECTIONS)}; by default all")
    parser.add_argument("--qplib", type=Path, metavar="FOLDER", help="holds QPLIB's instance files")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    names, failed = options.sections or list(SECTIONS), []
    if "qplib" in names and not (options.qplib and options.qplib.is_dir()):
        parser.error("the section qplib needs --qplib and a folder; or name the other sections")

    for name in names:
        start, given = time.perf_counter(), [options.qplib] if name == "qplib" else []
        try:
            rewrite_section(name, in_new_process(measure, name, *given))
        except Exception:
            traceback.print_exc()
            failed.append(name)
        print(f"{name} took {time.perf_counter() - start:.0f} s.\n", flush=True)
    if failed:
        sys.exit(f"Failed: {' '.join(failed)}")


if __name__ == "__main__":
    main()
