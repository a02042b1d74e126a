"""Timing, memory and tables."""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import crosscut

DOCS = Path(__file__).resolve().parent.parent / "docs"


def timed(function, *arguments, **options):
    """The result, and the least wall time of up to five runs that fit into two seconds."""
    times = []
    while len(times) < 5 and sum(times) + max(times, default=0) < 2:
        start = time.perf_counter()
        result = function(*arguments, **options)
        times.append(time.perf_counter() - start)
    return result, min(times)


def solve(bqm, **options):
    """On one thread, as the peers run."""
    sampleset = crosscut.CrossingSampler().sample(bqm, **{"num_threads": 1, "seed": 0} | options)
    return float(sampleset.record.energy[0]), sampleset.info["optimal"]


def in_new_process(function, *arguments):
    """So that one measurement's memory is not another's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def seconds(value):
    return f"{value * 1000:.3g} ms" if value < 0.1 else f"{value:.3g} s"


def table(columns, rows):
    lines = [columns, ["---"] * len(columns), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def rewrite_section(name, text):
    """Print the text, and put it between its markers in docs/benchmarks.md."""
    print(f"{name}\n\n{text}\n", flush=True)
    page = DOCS / "benchmarks.md"
    before, marker, rest = page.read_text().partition(f"<!-- {name} -->\n")
    page.write_text(f"{before}{marker}{text}\n{rest[rest.index('<!-- end -->') :]}")
