"""Reading and writing models in any of the formats."""

from __future__ import annotations

import io
import os
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import dimod

from crosscut.adapters.files import compression
from crosscut.adapters.files.conventions import (
    CONVENTIONS,
    OF_VARTYPE,
    Lines,
    check_convention,
    from_bqm,
    settle_convention,
    settle_sense,
    to_bqm,
    to_program,
)
from crosscut.adapters.files.formats import registry
from crosscut.adapters.files.formats.dialects import check_dialect
from crosscut.adapters.files.formats.matrix_shape import ambiguity
from crosscut.adapters.files.limits import free_memory, size_text
from crosscut.adapters.files.source import Input, Source
from crosscut.adapters.ocean.constrained import cqm_of_program
from crosscut.adapters.options import whole_number
from crosscut.adapters.programs.program import Domain, Program, add
from crosscut.errors import CrosscutError, FormatError
from crosscut.output.atomic import write_atomically


@dataclass(frozen=True)
class ModelFile:
    bqm: Any
    convention: str
    format: str
    notes: list[str]  # the choices that the reader made
    maximise: bool = False  # the file's objective is minus the energy

    @property
    def meaning(self) -> str:
        text = CONVENTIONS[self.convention].meaning
        if not self.maximise or self.convention == "maxcut":
            return text
        return text.replace("minimise", "maximise") if "minimise" in text else f"{text}; maximised"


@dataclass(frozen=True)
class ProgramFile:
    """A file that no binary quadratic model is equal to."""

    program: Program
    name: str
    format: str
    notes: list[str]
    cqm: Any = None  # if the file is dimod's own

    @property
    def obstacle(self) -> str:
        program = self.program
        if program.constraints:
            return f"the model has the constraint {program.constraints[0].name!r}"
        if program.degree > 2:
            return f"the model has a term of degree {program.degree}"
        for label, domain in zip(program.labels, program.domains, strict=True):
            if domain != Domain(0, 1, True):
                return domain.described(label)
        return "the model is a ConstrainedQuadraticModel"


def read(
    path: Input,
    convention: str | None = None,
    *,
    format: str | None = None,
    maximise: bool = False,
    instance: int | None = None,
    dialect: str | None = None,
) -> Any:
    """The model in a file, as a BinaryQuadraticModel, whose lowest energy is the file's optimum.

    Where the file's objective is maximised, as a cut is, the energy is its negative. A file with
    constraints or integers is refused, as no such model is equal to it; `read_cqm` takes it.

    Args:
        path: A path, "-" for standard input, or an open file. It may be compressed.
        convention: "maxcut", "ising", "spinglass", "qubo" or "qubo-symmetric". It is needed
            unless the file says what its numbers mean.
        format: It is needed only where the content leaves it open.
        maximise: The file's objective is to be maximised, though it does not say so.
        instance: Which model of a file with several, counting from 1.
        dialect: Whose LP, MPS or OPB it is: "cplex", "glpk", "ommx", "pulp3", "pulp4", "scip7" or
            "scip8". It is needed only where writers disagree and the file does not tell.

    >>> read(io.StringIO("1 2 3\\n2 3 1.5"), "maxcut").energy({1: 1, 2: -1, 3: -1}).item()
    -3.0
    """
    return load(path, convention, format, maximise=maximise, instance=instance, dialect=dialect).bqm


def read_cqm(
    path: Input,
    convention: str | None = None,
    *,
    format: str | None = None,
    maximise: bool = False,
    instance: int | None = None,
    dialect: str | None = None,
) -> Any:
    """The model in a file, with its constraints, as a ConstrainedQuadraticModel.

    The arguments are those of `read`. Here too a maximised objective is negated.

    >>> len(read_cqm(io.StringIO("min: +1 x1 +2 x2; +1 x1 +1 x2 >= 1;")).constraints)
    1
    """
    found = load_any(
        path, convention, format, maximise=maximise, instance=instance, dialect=dialect
    )
    if isinstance(found, ModelFile):
        return dimod.ConstrainedQuadraticModel.from_bqm(found.bqm)
    try:
        return cqm_of_program(found.program) if found.cqm is None else found.cqm
    except ValueError as error:
        raise FormatError(f"{found.name}: {error}") from None


def load(
    path: Input,
    convention: str | None = None,
    format: str | None = None,
    assumed: str | None = None,
    *,
    maximise: bool = False,
    instance: int | None = None,
    dialect: str | None = None,
) -> ModelFile:
    found = load_any(
        path, convention, format, assumed, maximise=maximise, instance=instance, dialect=dialect
    )
    if isinstance(found, ProgramFile):
        others = " and crosscut.read_cqm take" if found.program.degree <= 2 else " takes"
        raise FormatError(
            f"{found.name}: {found.obstacle}, so it is no binary quadratic model; "
            f"`crosscut solve`{others} it"
        )
    return found


def load_any(
    path: Input,
    convention: str | None = None,
    format: str | None = None,
    assumed: str | None = None,
    *,
    maximise: bool = False,
    instance: int | None = None,
    dialect: str | None = None,
) -> ModelFile | ProgramFile:
    """``assumed`` is the convention if neither the caller nor the file names one."""
    check_convention(convention)
    check_dialect(dialect)
    kind = None if format is None else registry.named(format)
    if instance is not None:
        whole_number(instance, "instance", 1)
    source = Source(path, dialect, bool(maximise))
    try:
        kind = kind or registry.of_content(source)
        lines = _chosen(source, kind.read(source), instance)
        source.table = None  # its lines would outweigh the model
        convention = settle_convention(source, lines, convention, assumed)
        if lines.may_be_matrix and format is None and CONVENTIONS[convention].vartype == "BINARY":
            raise ambiguity(source, "so few rows of two numbers")
        maximise = settle_sense(source, lines, convention)
        if lines.program or lines.longer:
            program = _as_stated(
                lines.program or to_program(source, lines, convention), lines, maximise
            )
            return ProgramFile(program, source.name, kind.name, source.notes, lines.cqm)
        bqm = to_bqm(source, lines, convention, maximise)
        return ModelFile(bqm, convention, kind.name, source.notes, maximise)
    except MemoryError:
        pass  # so that the traceback lets go of what was read
    raise source.error(f"reading it needs more memory than the limit of {size_text(free_memory())}")


def write(
    bqm: Any,
    path: str | os.PathLike[str],
    convention: str | None = None,
    *,
    format: str | None = None,
) -> None:
    """Write a model so that `read` gives it back exactly, or raise and write nothing.

    The format follows the suffix, and is an edge list for an unknown one; ".gz", ".xz" and ".bz2"
    compress. The convention is "ising" or "qubo" unless given, or unless the format has another.
    "-" is standard output.
    """
    check_convention(convention)
    name = os.fspath(path).lower()
    packing = compression.of_name(name)
    suffix = Path(name.removesuffix(packing.suffix if packing else "")).suffix
    kind = registry.of_suffix(suffix) if format is None else registry.named(format)
    if kind.write is None:
        raise CrosscutError(f"crosscut only reads {kind.name}; {registry.writing_advice()}")
    lines = from_bqm(bqm, convention or _usual_convention(bqm, kind))
    if lines.convention not in kind.conventions:
        raise CrosscutError(
            f"the format {kind.name} cannot hold a model in the convention {lines.convention}"
        )
    try:
        written = kind.write(lines)
        data = written.encode() if isinstance(written, str) else written
        back = load(io.BytesIO(data), lines.convention, kind.name).bqm
    except (FormatError, TypeError, UnicodeError, OverflowError, NotImplementedError) as error:
        raise CrosscutError(_cannot_hold(kind.name, f"this model ({error})")) from None
    if lost := _first_difference(bqm, back):
        raise CrosscutError(_cannot_hold(kind.name, lost))
    if name == "-":
        sys.stdout.buffer.write(data)
    else:
        write_atomically(path, packing.compress(data) if packing else data)


def _as_stated(program: Program, lines: Lines, maximise: bool) -> Program:
    """With the offset and the scale of the file's settings."""
    objective = dict(program.objective)
    add(objective, (), lines.offset)
    parities = {key: weight * lines.scale for key, weight in program.parities.items()}
    if lines.scale != 1:
        objective = {key: weight * lines.scale for key, weight in objective.items()}
    return replace(program, objective=objective, parities=parities, maximise=maximise)


def _chosen(source: Source, found: Lines | list[Lines], instance: int | None) -> Lines:
    instances = found if isinstance(found, list) else [found]
    if instance is None and len(instances) > 1:
        raise source.error(
            f"the file has {len(instances)} instances; choose one from 1 to {len(instances)}, "
            "with --instance or instance="
        )
    if (instance or 1) > len(instances):
        raise source.error(f"there is no instance {instance}, as the file has {len(instances)}")
    return instances[(instance or 1) - 1]


def _usual_convention(bqm: Any, kind: registry.Format) -> str | None:
    vartype = getattr(getattr(bqm, "vartype", None), "name", "")
    fitting = [name for name in kind.conventions if CONVENTIONS[name].vartype == vartype]
    return fitting[0] if fitting and OF_VARTYPE[vartype] not in fitting else None


def _first_difference(bqm: Any, back: Any) -> str | None:
    for label, bias in bqm.linear.items():
        if label not in back.variables:
            return f"the label {label!r}"
        if back.get_linear(label) != bias:
            return f"the bias {bias} of {label!r}"
    for u, v, bias in bqm.iter_quadratic():
        if back.get_quadratic(u, v, 0) != bias:
            return f"the bias {bias} of {(u, v)!r}"
    if back.offset != bqm.offset:
        return f"the offset {bqm.offset}"
    return "these labels" if back.num_variables != bqm.num_variables else None


def _cannot_hold(format: str, what: str) -> str:
    advice = "" if format == "json" else "; the format json holds the most"
    return f"the format {format} cannot hold {what}, so nothing was written{advice}"
