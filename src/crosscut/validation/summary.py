"""The findings in words, for the text summary and the page."""

from __future__ import annotations

import math
from decimal import Decimal

from crosscut.adapters.samples.layout import some
from crosscut.output.text import visible
from crosscut.validation.fairness import Fairness
from crosscut.validation.findings import Findings
from crosscut.validation.penalties import weakness
from crosscut.validation.target import goal_in_words

_MOST_LINES = 5  # of clusters, and of constraints
_LEVEL = 0.05  # a p-value below it is called a rejection, as is the custom


def summary_rows(found: Findings) -> list[tuple[str, str]]:
    counts = found.counts | ({"missing": found.missing_reads} if found.missing_reads else {})
    rows = [
        *_origin_rows(found),
        ("Ground energy", _ground(found)),
        (
            "Reads",
            f"{found.num_reads}: " + ", ".join(f"{n} {status}" for status, n in counts.items()),
        ),
        *_feasibility_rows(found),
        *(_success_rows(found) if found.lower_bound < math.inf else []),
    ]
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


def _ground(found: Findings) -> str:
    if found.lower_bound == math.inf:
        return "none: the constraints are proved infeasible, so no read can succeed"
    if found.ground_energy == math.inf:
        return f"{found.lower_bound:.12g} or more; no feasible state was found, nor ruled out"
    if not found.optimal:
        return f"between {found.lower_bound:.12g} and {found.ground_energy:.12g}, not proved"
    within = f" to within {found.tolerance:.2g}" if found.tolerance else ""
    return f"{found.ground_energy:.12g}, proved{within}"


def _feasibility_rows(found: Findings) -> list[tuple[str, str]]:
    if (own := found.feasibility) is None:
        return []
    share = _share(int(found.num_occurrences @ own.is_feasible), found)
    if own.found is None:
        return [("Feasible reads", f"{share}, under {counted(own.constraints, 'constraint')}")]
    kinds = ", ".join(f"{count} {kind}" for kind, count in own.found.items())
    return [
        ("Rows found", f"{kinds} (guessed from the couplings)"),
        ("Reads that obey them", share),
        *([("Warning", weakness(own.broken_at_optimum))] if own.broken_at_optimum else []),
    ]


def _share(reads: int, found: Findings) -> str:
    return f"{reads} ({reads / found.num_reads:.1%})"


def _success_rows(found: Findings) -> list[tuple[str, str]]:
    low, high = found.confidence_interval
    rows = [
        *_target_rows(found),
        (
            "Success probability",
            f"{found.success_probability:.4g}{' of reaching the target' * bool(found.target)} "
            f"(95% interval {low:.3g} to {high:.3g})",
        ),
        *_residual_rows(found),
        ("Ground states seen", str(found.distinct_ground_states)),
        *(_fairness_rows(found.fairness) if found.fairness else []),
    ]
    if (time := found.time_to_solution) is not None and (ends := found.time_to_solution_interval):
        shown = f"{time:.3g} s (95% interval {ends[0]:.3g} to {ends[1]:.3g})"
        if math.isinf(time):
            shown = f"unknown, as no read succeeded (95% interval from {ends[0]:.3g} s up)"
        name = f"Time to {'target' if found.target else 'solution'}, 99%"
        rows.append((name, f"{shown}, at {found.time_per_read:.3g} s a read"))
    return rows


def _residual_rows(found: Findings) -> list[tuple[str, str]]:
    if not (counts := (found.num_occurrences > 0) & (found.status != "infeasible")).any():
        return []
    residual, reads = found.residual_energies[counts], found.num_occurrences[counts]
    mean = residual @ (reads / reads.sum())
    text = f"least {residual.min():.6g}, mean {mean:.6g}, most {residual.max():.6g}"
    name = "Residual energy" if found.optimal else "Above the best known"
    return [(name, text + ", of the feasible reads" * found.is_of_program)]


def _origin_rows(found: Findings) -> list[tuple[str, str]]:
    count = len(found.ground_state)
    if (origin := found.origin) is None:
        return [("Model", counted(count, "variable"))]
    variables = counted(count, f"{origin.vartype} variable" if origin.vartype else "variable")
    sizes = (
        *([variables] if found.ground_energy < math.inf else []),
        counted(origin.interactions, "interaction"),
        counted(origin.fields, "linear term"),
    )
    name = f"{origin.model}: " if origin.model else ""
    return [("Model", name + ", ".join(sizes)), ("Sampler", origin.sampler or "not named")]


def _target_rows(found: Findings) -> list[tuple[str, str]]:
    if (target := found.target) is None:
        return []
    if target.energy == math.inf:
        return [("Target", "none, as no feasible state is known")]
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


def broken_lines(found: Findings) -> list[tuple[str, str]]:
    """The reads that break each constraint, and its name."""
    broken = found.feasibility.broken if found.feasibility else []
    return [(_share(reads, found), visible(str(name))) for name, reads in broken]


def broken_title(found: Findings) -> str:
    assert found.feasibility is not None
    kind = "constraint" if found.is_of_program else "found row"
    return f"Reads break {counted(found.feasibility.ever_broken, kind)}, most often"


def summary_text(found: Findings) -> str:
    lines = [f"{name:22} {value}" for name, value in summary_rows(found)]
    if broken := broken_lines(found)[:_MOST_LINES]:
        lines += [
            "",
            broken_title(found) + ":",
            *(f"  in {reads}: {name}" for reads, name in broken),
        ]
    if found.example is not None:
        lines += ["", example_title(found) + ":"]
        lines += [
            f"  gain {cluster.gain:.6g} from flipping "
            f"{counted(len(cluster.variables), 'variable')}: [{some(cluster.variables)}]"
            for cluster in found.example_clusters[:_MOST_LINES]
        ]
        if (more := len(found.example_clusters) - _MOST_LINES) > 0:
            lines.append(f"  and {more} more")
    return "\n".join(lines)
