"""What certificates cost."""

import tempfile
import time
from pathlib import Path

import crosscut
from harness import prove, timed
from page import seconds, table
from programs import bqm_of


def certificates():
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "proof.gz")
        for name in (
            "torus:100:pm",
            "torus:100:gauss",
            "field:60:gauss",
            "rydberg:35:80:unit",
            "league:40:pm",
            "complete:40:pm",
            "king:50:pm",
            "chimera:8:pm",
            "pegasus:4:pm",
            "knapsack:200",
            "potts:20:4",
            "tour:10",
        ):
            bqm = bqm_of(name)
            energy, plain = timed(prove, bqm)
            certified = timed(prove, bqm, certificate=path)[1]
            start = time.perf_counter()
            assert crosscut.verify(bqm, path) == crosscut.Verified(energy, energy, 0, True), name
            times = plain, certified, time.perf_counter() - start
            rows.append((name, *map(seconds, times), f"{path.stat().st_size / 1000:.0f} kB"))
    return table(["Instance", "Solving", "With a certificate", "Checking", "Size"], rows)
