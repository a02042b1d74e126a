"""How soon crosscut has the state that annealing or tabu search has when its time is up."""

import re
import statistics
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress

from dwave.samplers import TabuSampler

from annealing import anneal_for
from harness import solve
from page import ratio, seconds, table
from programs import bqm_of

LIMIT = 10  # seconds
NAMES = (
    *("tour:20", "layout:20", "knapsack:200", "partition:50:400", "bisection:500", "potts:40:4"),
    *("disk:3000:20:unit", "chimera:16:pm", "pegasus:16:pm", "cubic:16:gauss"),
    *("complete:500:pm", "complete:2000:pm"),
)


class _Watch:
    """A log that notes when the target is reached, and a progress that then ends the solve."""

    def __init__(self, target):
        self._target, self.reached = target, None

    def write(self, text):
        line = re.match(r" *(\S+)s .* incumbent (\S+)", text)
        if line and self.reached is None and float(line[2]) <= self._target:
            self.reached = float(line[1])

    def __call__(self, progress):
        if self.reached is not None:
            raise InterruptedError


def _annealed(name):
    return anneal_for(bqm_of(name), LIMIT)


def _tabu(name):
    return TabuSampler().sample(bqm_of(name), num_reads=4, timeout=250 * LIMIT, seed=0).first.energy


def states():
    rows, ratios = [], []
    with ProcessPoolExecutor(2) as pool:
        for name in NAMES:
            peers = [job.result() for job in [pool.submit(f, name) for f in (_annealed, _tabu)]]
            watch, bqm = _Watch(min(peers)), bqm_of(name)
            with suppress(InterruptedError):
                solve(bqm, time_limit=LIMIT, log=watch, progress=watch)
            ratios.append(0 if watch.reached is None else LIMIT / max(watch.reached, 0.001))
            cells = (
                (seconds(watch.reached), ratio(ratios[-1])) if ratios[-1] else ("not reached", "")
            )
            rows.append((name, *(f"{energy:.10g}" for energy in peers), *cells))
    rows.append(("Median", "", "", "", ratio(statistics.median(ratios))))
    return table(
        ["Instance", "Annealing", "Tabu search", "crosscut has the lower after", "Ratio"], rows
    )
