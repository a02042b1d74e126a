"""How a study's lattice grows with its size, and how a sweep changes one parameter."""

from __future__ import annotations

import dataclasses
import os
import re
from pathlib import Path
from typing import Any

from crosscut.errors import CrosscutError
from crosscut.physics.disorder import Constant, Diluted, as_distribution

_SIDE = re.compile(r"([1-9]\d{0,8})?(L)?", re.ASCII)
_DISTRIBUTIONS = ("couplings", "next_couplings", "fields")


def sides_of(shape: str, size: int) -> tuple[int, ...]:
    """Of a shape such as "Lx2L" or "Lx8"."""
    sides = [side and _SIDE.fullmatch(side) for side in str(shape).split("x")]
    if len(sides) < 2 or not all(sides) or "L" not in shape:
        raise CrosscutError(f"shape must be like Lx2L, Lx8 or LxLx4, not {shape!r}")
    return tuple(int(side[1] or 1) * (size if side[2] else 1) for side in sides if side)


def changes_for(study: Any, parameter: str, value: float) -> dict[str, Any]:
    """The study's fields that differ at this value of the parameter."""
    owner, _, name = parameter.partition(".")
    if parameter in ("beta", "perturbation"):
        return {parameter: value}
    if parameter == "dilution":
        given = {key: getattr(study, key) for key in _DISTRIBUTIONS[:2]}
        whole = {key: d.distribution if isinstance(d, Diluted) else d for key, d in given.items()}
        return {k: Diluted(as_distribution(d), value) for k, d in whole.items() if d is not None}
    if owner not in _DISTRIBUTIONS:
        raise CrosscutError(
            f"cannot sweep {parameter!r}; choose beta, perturbation, dilution, "
            f"{', '.join(_DISTRIBUTIONS)}, or a parameter of one of those three, such as "
            "couplings.negative"
        )
    return {owner: _changed(getattr(study, owner), name, value, owner)}


def _changed(distribution: Any, name: str, value: float, owner: str) -> Any:
    if isinstance(distribution, Diluted) and name != "missing":
        return Diluted(
            _changed(distribution.distribution, name, value, owner), distribution.missing
        )
    if not name:
        return Constant(value)
    if not (dataclasses.is_dataclass(distribution) and name in vars(distribution)):
        raise CrosscutError(f"{owner} is {distribution!r}, which has no parameter {name!r}")
    return dataclasses.replace(distribution, **{name: value})  # type: ignore[type-var]


def path_for(path: str | os.PathLike[str], parameter: str, value: float) -> Path:
    """walls.jsonl becomes walls.beta=0.5.jsonl."""
    given = Path(path)
    return given.with_name(f"{given.stem}.{parameter}={float(value)!r}{given.suffix}")
