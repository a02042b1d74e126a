"""The findings in words, for the text summary and the page."""

from __future__ import annotations

import math
from decimal import Decimal

from crosscut.adapters.samples.layout import some
from crosscut.validation.fairness import Fairness
from crosscut.validation.findings import Findings
from crosscut.validation.target import goal_in_words

_MOST_CLUSTERS = 5
_LEVEL = 0.05  # a p-value below it is called a rejection, as is the custom


def summary_rows(found: Findings) -> list[tuple[str, str]]:
    counts, (low, high) = found.counts, found.confidence_interval
    residual = found.residual_energies[found.num_occurrences > 0]
    mean = found.residual_energies @ (found.num_occurrences / found.num_occurrences.sum())
    if found.missing_reads:
        counts["missing"] = found.missing_reads
    if found.optimal:
        within = f" to within {found.tolerance:.2g}" if found.tolerance else ""
        ground = f"{found.ground_energy:.12g}, proved{within}"
    else:
        ground = f"between {found.lower_bound:.12g} and {found.ground_energy:.12g}, not proved"
    rows = [
        *_origin_rows(found),
        ("Ground energy", ground),
        (
            "Reads",
            f"{found.num_reads}: " + ", ".join(f"{n} {status}" for status, n in counts.items()),
        ),
        *_target_rows(found),
        (
            "Success probability",
            f"{found.success_probability:.4g}{' of reaching the target' * bool(found.target)} "
            f"(95% interval {low:.3g} to {high:.3g})",
        ),
        (
            "Residual energy" if found.optimal else "Above the best known",
            f"least {residual.min():.6g}, mean {mean:.6g}, most {residual.max():.6g}",
        ),
        ("Ground states seen", str(found.distinct_ground_states)),
        *(_fairness_rows(found.fairness) if found.fairness else []),
    ]
    if (time := found.time_to_solution) is not None and (ends := found.time_to_solution_interval):
        shown = f"{time:.3g} s (95% interval {ends[0]:.3g} to {ends[1]:.3g})"
        if math.isinf(time):
            shown = f"unknown, as no read succeeded (95% interval from {ends[0]:.3g} s up)"
        name = f"Time to {'target' if found.target else 'solution'}, 99%"
        rows.append((name, f"{shown}, at {found.time_per_read:.3g} s a read"))
    if breaks := found.chain_breaks:
        worst, rate = max(breaks.by_variable.items(), key=lambda item: item[1], default=(None, 0))
        most = f"; most often for the variable [{worst!r}], in {rate:.1%}" if rate else ""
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
    rows += [("Note", note) for note in found.notes]
    return rows + ([("Judged by", f"crosscut {found.origin.version}")] if found.origin else [])


def _origin_rows(found: Findings) -> list[tuple[str, str]]:
    count = len(found.ground_state)
    if (origin := found.origin) is None:
        return [("Model", counted(count, "variable"))]
    sizes = (
        counted(count, f"{origin.vartype} variable"),
        counted(origin.interactions, "interaction"),
        counted(origin.fields, "linear term"),
    )
    name = f"{origin.model}: " if origin.model else ""
    return [("Model", name + ", ".join(sizes)), ("Sampler", origin.sampler or "not named")]


def _target_rows(found: Findings) -> list[tuple[str, str]]:
    if (target := found.target) is None:
        return []
    text = f"{target.energy:.12g} or less ({goal_in_words(target.goal, found.optimal)})"
    if not target.hits and target.energy < found.lower_bound:
        return [("Target", f"{text}, which no state has")]
    return [("Target", f"{text}, reached by {counted(target.hits, 'read')}")]


def _fairness_rows(fair: Fairness) -> list[tuple[str, str]]:
    rows = []
    if (count := fair.ground_states) is not None:
        rows.append(("Ground states", str(count) if count < 10**15 else f"{Decimal(count):.6g}"))
    if fair.p_value is not None:
        rows.append(("Uniformity", _verdict(fair.p_value, "uniform on the ground states")))
    if fair.beta == math.inf:
        rows.append(("Effective temperature", "0, as all reads are optimal"))
    elif fair.beta is not None and fair.beta_error is not None:
        error = f" +- {fair.temperature_error:.2g}" if fair.temperature_error else ""
        beta = f"beta {fair.beta:.4g} +- {fair.beta_error:.2g}"
        rows.append(("Effective temperature", f"{fair.temperature:.4g}{error} ({beta})"))
        fit = "not tested" if fair.fit_p_value is None else _verdict(fair.fit_p_value, "thermal")
        rows.append(("Boltzmann fit", fit))
    return rows


def _verdict(p_value: float, claim: str) -> str:
    if p_value < _LEVEL:
        return f"rejected (p = {p_value:.2g}): the reads are not {claim}, or not independent"
    return f"not rejected (p = {p_value:.2g}): the reads may be {claim}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def example_title(found: Findings) -> str:
    assert found.example is not None
    residual, count = found.residual_energies[found.example], len(found.example_clusters)
    return (
        f"The best suboptimal sample, row {found.example}, is {residual:.6g} too high, in "
        + counted(count, "cluster")
    )


def summary_text(found: Findings) -> str:
    lines = [f"{name:22} {value}" for name, value in summary_rows(found)]
    if found.example is not None:
        lines += ["", example_title(found) + ":"]
        lines += [
            f"  gain {cluster.gain:.6g} from flipping "
            f"{counted(len(cluster.variables), 'variable')}: [{some(cluster.variables)}]"
            for cluster in found.example_clusters[:_MOST_CLUSTERS]
        ]
        if (more := len(found.example_clusters) - _MOST_CLUSTERS) > 0:
            lines.append(f"  and {more} more")
    return "\n".join(lines)
