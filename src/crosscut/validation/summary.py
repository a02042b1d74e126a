"""The findings in words, for the text summary and the page."""

from __future__ import annotations

import math

from crosscut.adapters.samples.layout import some
from crosscut.validation.findings import Findings

_MOST_CLUSTERS = 5


def summary_rows(found: Findings) -> list[tuple[str, str]]:
    counts, (low, high) = found.counts, found.confidence_interval
    residual = found.residual_energies[found.num_occurrences > 0]
    mean = found.residual_energies @ (found.num_occurrences / found.num_reads)
    if found.optimal:
        within = f" to within {found.tolerance:.2g}" if found.tolerance else ""
        ground = f"{found.ground_energy:.12g}, proved{within}"
    else:
        ground = f"between {found.lower_bound:.12g} and {found.ground_energy:.12g}, not proved"
    rows = [
        ("Ground energy", ground),
        (
            "Reads",
            f"{found.num_reads}: " + ", ".join(f"{n} {status}" for status, n in counts.items()),
        ),
        (
            "Success probability",
            f"{found.success_probability:.4g} (95% interval {low:.3g} to {high:.3g})",
        ),
        (
            "Residual energy" if found.optimal else "Above the best known",
            f"least {residual.min():.6g}, mean {mean:.6g}, most {residual.max():.6g}",
        ),
        ("Ground states seen", str(found.distinct_ground_states)),
    ]
    if (time := found.time_to_solution) is not None:
        shown = f"{time:.3g} s" if math.isfinite(time) else "unknown, as no read was optimal"
        rows.append(("Time to solution, 99%", f"{shown} (at {found.time_per_read:.3g} s a read)"))
    if breaks := found.chain_breaks:
        worst, rate = max(breaks.by_variable.items(), key=lambda item: item[1], default=(None, 0))
        most = f"; most often {worst!r}, {rate:.1%}" if rate else ""
        rows.append(
            ("Chain breaks", f"{breaks.rate:.2%} of chains, in {breaks.reads:.1%} of reads{most}")
        )
    if wrong := found.mismatch:
        rows.append(
            (
                "Reported energies",
                f"{len(wrong.rows)} of {len(found.energies)} disagree with the model: "
                f"{wrong.explanation}",
            )
        )
    return rows + [("Note", note) for note in found.notes]


def example_title(found: Findings) -> str:
    assert found.example is not None
    residual, count = found.residual_energies[found.example], len(found.example_clusters)
    return (
        f"The best suboptimal sample, row {found.example}, is {residual:.6g} too high, in "
        f"{count} cluster{'s' * (count != 1)}"
    )


def summary_text(found: Findings) -> str:
    lines = [f"{name:22} {value}" for name, value in summary_rows(found)]
    if found.example is not None:
        lines += ["", example_title(found) + ":"]
        lines += [
            f"  {cluster.gain:.6g} from flipping {some(cluster.variables)}"
            for cluster in found.example_clusters[:_MOST_CLUSTERS]
        ]
        if (more := len(found.example_clusters) - _MOST_CLUSTERS) > 0:
            lines.append(f"  and {more} more")
    return "\n".join(lines)
