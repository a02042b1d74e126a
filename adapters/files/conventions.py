"""What lines ``i j w`` mean: from them to a model, and back."""

from __future__ import annotations

import math
import sys
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import dimod
import numpy as np
from dimod.binary.vartypeview import VartypeView
from numpy.typing import NDArray

from crosscut.adapters.edge_lists import asymmetries
from crosscut.adapters.files.source import Source
from crosscut.adapters.model import edge_name, model_of_bqm
from crosscut.adapters.programs.program import Program, Term
from crosscut.errors import CrosscutError
from crosscut.graph import Indices, merge_parallel, pair_keys, pairs


@dataclass(frozen=True)
class Convention:
    meaning: str
    vartype: str
    quadratic: Fraction  # the bias for w = 1 when i and j differ
    linear: int  # and when they do not


CONVENTIONS = {
    "maxcut": Convention("maximise the weight of the cut", "SPIN", Fraction(1, 2), 0),
    "ising": Convention("minimise sum(w s s); 'i i w' is a field", "SPIN", Fraction(1), 1),
    "spinglass": Convention("minimise -sum(w s s); 'i i w' is a field", "SPIN", Fraction(-1), -1),
    "qubo": Convention("minimise sum(w x x), each line once", "BINARY", Fraction(1), 1),
    "qubo-symmetric": Convention(
        "as qubo, but off-diagonal lines count twice", "BINARY", Fraction(2), 1
    ),
}
OF_VARTYPE = {"SPIN": "ising", "BINARY": "qubo"}


@dataclass(frozen=True)
class Lines:
    """Line k is ``labels[ends[k, 0]] labels[ends[k, 1]] weights[k]``."""

    labels: Sequence[Hashable]
    ends: Indices
    weights: NDArray[Any]  # float64, or exact numbers in an object array
    offset: Fraction = Fraction(0)  # added to the sum of the terms
    convention: str | None = None  # if the file states it
    is_matrix: bool = False
    scale: Fraction = Fraction(1)  # multiplies the terms and the offset
    maximise: bool | None = None  # if the file states its sense
    maximum_hint: str | None = None  # why the file may be meant for maximising, short of that
    usual_convention: str | None = None  # of its format, which a user may overrule
    may_repeat: bool = False  # a sum of terms, where a pair that comes again is no surprise
    may_be_matrix: bool = False  # two rows of two ids, which as a QUBO are more likely entries
    bqm: Any = None  # that the lines were made of, for the formats that dimod writes
    program: Program | None = None  # instead of lines, if no BQM is equal to the file
    cqm: Any = None  # that the program was made of
    longer: Sequence[Term] = ()  # terms of three or more variables, beside the lines


NO_LINES = Lines([], pairs([]), np.zeros(0))


def check_convention(name: str | None) -> None:
    if name is not None and (not isinstance(name, str) or name not in CONVENTIONS):
        raise CrosscutError(f"unknown convention {name!r}; the choices are\n{_choices()}")


def settle_convention(source: Source, lines: Lines, asked: str | None, assumed: str | None) -> str:
    stated, usual = lines.convention, lines.usual_convention
    if stated and asked and stated != asked:
        raise source.error(f"the file says that its convention is {stated}, not {asked}")
    if (name := stated or asked or usual or assumed) is None:
        raise source.error(
            "the file does not say what its numbers mean. Name a convention, with --as or "
            f"convention=:\n{_choices()}"
            + (f"\nNote that {lines.maximum_hint}." if lines.maximum_hint else "")
        )
    if usual and name != usual:
        source.note(f"this format is {usual} as a rule, but is read as {name}", warn=True)
    return name


def settle_sense(source: Source, lines: Lines, name: str) -> bool:
    """Whether the file's objective is maximised, so that the energy is its negative."""
    wanted = source.maximise or name == "maxcut"
    if wanted and lines.maximise is False:
        raise source.error("the file says that its objective is minimised, not maximised")
    if not wanted and lines.maximise is None and lines.maximum_hint:
        source.note(
            f"{lines.maximum_hint}; without --maximise or maximise=True it is minimised", warn=True
        )
    return wanted or bool(lines.maximise)


def to_bqm(source: Source, lines: Lines, name: str, maximise: bool) -> Any:
    scale = -lines.scale if maximise and name != "maxcut" else lines.scale
    convention = CONVENTIONS[name]
    ends, weights = (
        _pairs_of_matrix(source, lines, name) if lines.is_matrix else (lines.ends, lines.weights)
    )
    with np.errstate(over="ignore", invalid="ignore"):
        is_widened = _may_round(ends, weights, scale)
        merged, weights = merge_parallel(ends, _fractions(weights) if is_widened else weights)
        if len(merged) < len(ends) and not lines.is_matrix and not lines.may_repeat:
            _report_repeats(source, lines)
        if scale != 1:
            weights = _scaled(source, weights, scale)
        if is_widened and all(abs(w) <= sys.float_info.max and float(w) == w for w in weights):
            weights = weights.astype(np.float64)
        is_loop = merged[:, 0] == merged[:, 1]
        if name == "maxcut" and (loops := np.count_nonzero(weights[is_loop])):
            source.note(f"{loops} loops 'i i w' are never cut, and do not count", warn=True)
        exact = weights.dtype == object
        quadratic = weights[~is_loop] * (
            convention.quadratic if exact else float(convention.quadratic)
        )
        linear = np.zeros(len(lines.labels), weights.dtype)
        linear[merged[is_loop, 0]] = weights[is_loop] * convention.linear
        if not abs(quadratic).sum() + abs(linear).sum() <= sys.float_info.max:
            raise source.error("the weights add up to more than a float can hold")
    offset = scale * lines.offset - (_total(quadratic) if name == "maxcut" else 0)
    if abs(offset) > sys.float_info.max:
        raise source.error("the offset is more than a float can hold")

    labels, (rows, columns) = lines.labels, merged[~is_loop].T
    if exact:
        bqm = dimod.BinaryQuadraticModel(convention.vartype, dtype=object)
        bqm.add_linear_from(zip(labels, linear.tolist(), strict=True))
        bqm.add_quadratic_from(
            (labels[u], labels[v], w) for u, v, w in zip(rows, columns, quadratic, strict=True)
        )
        bqm.offset = offset
        return bqm
    # Sorted pairs go into dimod's neighbour lists in linear time, even at a hub.
    order = np.argsort(pair_keys(merged[~is_loop]))
    bonds = rows[order], columns[order], quadratic[order]
    return dimod.BinaryQuadraticModel.from_numpy_vectors(
        linear, bonds, float(offset), convention.vartype, variable_order=labels
    )


def to_program(source: Source, lines: Lines, name: str) -> Program:
    """Of lines with longer terms, but without their offset and their scale."""
    convention, labels, program = CONVENTIONS[name], lines.labels, Program()
    if convention.linear != convention.quadratic:
        raise source.error(f"the convention {name} has no terms of three or more variables")
    short = zip(lines.weights.tolist(), lines.ends.tolist(), strict=True)
    terms = [*((w, [labels[v] for v in set(ends)]) for w, ends in short), *lines.longer]
    terms = [(convention.linear * weight, factors) for weight, factors in terms]
    program.set_polynomial(labels, terms, convention.vartype == "SPIN")
    return program


def from_bqm(bqm: Any, name: str | None) -> Lines:
    """Every variable that no other line names gets one of its own."""
    model = model_of_bqm(bqm)
    name = name or OF_VARTYPE[bqm.vartype.name]
    convention, terms = CONVENTIONS[name], model.terms
    if bqm.vartype.name != convention.vartype:
        raise CrosscutError(
            f"the convention {name} is for {convention.vartype} models; use "
            f"bqm.change_vartype({convention.vartype!r}, inplace=False)"
        )
    if name == "maxcut" and terms.linear.any():
        raise CrosscutError("the convention maxcut cannot hold fields; use ising")
    sites = np.flatnonzero(
        (terms.linear != 0) | (np.bincount(terms.ends.ravel(), minlength=model.n) == 0)
    )
    factor = (
        convention.quadratic if terms.quadratic.dtype == object else float(convention.quadratic)
    )
    return Lines(
        list(model.labels),
        pairs(np.concatenate([np.column_stack([sites, sites]), np.sort(terms.ends, axis=1)])),
        np.concatenate([terms.linear[sites] * convention.linear, terms.quadratic / factor]),
        terms.offset + (_total(terms.quadratic) if name == "maxcut" else 0),
        name,
        bqm=_without_view(bqm),
    )


def whole_ids(lines: Lines, format: str) -> list[int]:
    ids = []
    for label in lines.labels:
        if isinstance(label, bool) or not isinstance(label, int | np.integer) or label < 0:
            raise CrosscutError(
                f"the format {format} cannot hold the label {label!r}, as its ids are integers "
                "from 0, so nothing was written; the format json holds the most"
            )
        ids.append(int(label))
    return ids


def _without_view(bqm: Any) -> Any:
    """dimod cannot save ``bqm.binary`` or ``bqm.spin``."""
    if not isinstance(bqm.data, VartypeView):
        return bqm
    plain = dimod.BinaryQuadraticModel(bqm.vartype, dtype=bqm.dtype)
    plain.add_linear_from(bqm.linear.items())
    plain.add_quadratic_from(bqm.iter_quadratic())
    plain.offset = bqm.offset
    return plain


def _choices() -> str:
    return "\n".join(f"  {name:15} {c.meaning}" for name, c in CONVENTIONS.items())


def _may_round(ends: Indices, weights: NDArray[Any], scale: Fraction) -> bool:
    """Whether floats could lose a whole unit as the weights are added up, or multiplied."""
    factor = abs(float(scale)) if scale.denominator == 1 else 1
    if weights.dtype == object or abs(weights).sum() * factor < 2**53:
        return False
    return factor > 1 or len(np.unique(pair_keys(ends))) < len(ends)


def _fractions(weights: NDArray[Any]) -> NDArray[Any]:
    return np.array([Fraction(weight) for weight in weights.tolist()], object)


def _scaled(source: Source, weights: NDArray[Any], scale: Fraction) -> NDArray[Any]:
    scaled: NDArray[Any] = weights * (scale if weights.dtype == object else float(scale)) + 0
    if np.count_nonzero(scaled) < np.count_nonzero(weights):
        raise source.error(f"the scale {float(scale):g} makes a weight zero")
    return scaled


def _total(weights: NDArray[Any]) -> Fraction:
    return Fraction(weights.sum() if weights.dtype == object else math.fsum(weights.tolist()))


def _report_repeats(source: Source, lines: Lines) -> None:
    _, first, count = np.unique(pair_keys(lines.ends), return_index=True, return_counts=True)
    example = edge_name(lines.labels, lines.ends[first[count > 1].min()])
    source.note(
        f"{int((count > 1).sum())} pairs are repeated or mirrored, the first being {example}; "
        "every line counts, so their weights are added up",
        warn=True,
    )


def _pairs_of_matrix(source: Source, lines: Lines, name: str) -> tuple[Indices, NDArray[Any]]:
    """A qubo is x'Qx. Otherwise a pair counts once, whether one triangle gives it or both."""
    ends, weights = lines.ends, lines.weights
    upper, lower = ends[:, 0] < ends[:, 1], ends[:, 0] > ends[:, 1]
    if name == "qubo" or not (upper.any() and lower.any()):
        return ends, weights
    apart = upper | lower
    pair, above = merge_parallel(ends[apart], (weights * upper)[apart])
    _, below = merge_parallel(ends[apart], (weights * lower)[apart])
    with np.errstate(over="ignore"):
        is_single = weights.dtype != object and (weights.astype(np.float32) == weights).all()
    if len(bad := asymmetries(above, below, np.float32 if is_single else np.float64)):
        raise source.error(
            f"a matrix in the convention {name} must be symmetric or triangular, but its two "
            f"entries for {edge_name(lines.labels, pair[bad[0]])} differ"
        )
    source.note("the matrix is symmetric, and each pair is read as one line")
    return ends[~lower], weights[~lower]
