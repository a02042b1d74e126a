"""Reports as versioned JSON, and their rows as CSV. docs/validation.md has the formats."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Hashable
from dataclasses import asdict, replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.adapters.files.label_codec import decode_label, encode_label
from crosscut.adapters.files.stored import StoredFormat
from crosscut.errors import CrosscutError, FormatError
from crosscut.graph import Indices, pairs
from crosscut.output.text import spreadsheet_text
from crosscut.validation.clusters import Cluster
from crosscut.validation.fairness import Fairness
from crosscut.validation.feasibility import Feasibility
from crosscut.validation.findings import STATUSES, Findings
from crosscut.validation.mismatch import Mismatch
from crosscut.validation.origin import Origin
from crosscut.validation.reads import ChainBreaks
from crosscut.validation.target import Target, reaching

# Version 2 lets the chain breaks by variable be null, 3 adds the fairness, and 4 the target, the
# missing reads, the test of fit and the feasibility. A report is written in the lowest version that
# holds it.
FORMAT = StoredFormat("report", 4, FormatError, older=(1, 2, 3))
_PLAIN = (
    "optimal",
    "tolerance",
    "distinct_ground_states",
    "time_per_read",
    "example",
    "notes",
)


def to_record(found: Findings) -> dict[str, Any]:
    number = {label: i for i, label in enumerate(found.ground_state)}
    breaks, time = found.chain_breaks, found.time_to_solution
    version = _version(found)
    record = {
        **FORMAT.header(),
        "version": version,
        "ground_energy": _stored(found.ground_energy),
        "lower_bound": _stored(found.lower_bound),
        **{key: getattr(found, key) for key in _PLAIN},
        "num_reads": found.num_reads,
        "counts": found.counts,
        "success_probability": found.success_probability,
        "confidence_interval": list(found.confidence_interval),
        "time_to_solution": time if time is not None and math.isfinite(time) else None,
        "mismatch": found.mismatch and asdict(found.mismatch),
        "chain_breaks": breaks
        and {
            "rate": breaks.rate,
            "reads": breaks.reads,
            "by_variable": list(breaks.by_variable.values()) or None,
        },
        "variables": [_label(label) for label in found.ground_state],
        "ground_state": list(found.ground_state.values()),
        "energies": found.energies.tolist(),
        "num_occurrences": found.num_occurrences.tolist(),
        "status": found.status.tolist(),
        "example_clusters": [
            {"gain": cluster.gain, "indices": [number[label] for label in cluster.variables]}
            for cluster in found.example_clusters
        ],
        "positions": None if found.positions is None else found.positions.tolist(),
        **({} if found.origin is None else {"origin": asdict(found.origin)}),
        **({} if found.bonds is None else {"bonds": found.bonds.tolist()}),
        **({} if found.fairness is None else {"fairness": _fairness_record(found.fairness)}),
    }
    if version >= 4:
        ends = found.time_to_solution_interval
        record |= {
            "target": found.target
            and asdict(found.target) | {"energy": _stored(found.target.energy)},
            "feasibility": found.feasibility and _feasibility_record(found.feasibility),
            "missing_reads": found.missing_reads,
            "time_to_solution_interval": ends and [t if math.isfinite(t) else None for t in ends],
        }
    return record


def _version(found: Findings) -> int:
    fair, breaks = found.fairness, found.chain_breaks
    has_fit = fair and fair.fit_p_value is not None
    if found.target or found.missing_reads or found.feasibility or has_fit:
        return 4
    return 3 if fair else 2 if breaks and not breaks.by_variable else 1


def from_json(text: str | bytes) -> dict[str, Any]:
    """The fields of `Findings`."""
    record = FORMAT.parse(text)
    try:
        labels = [decode_label(label) for label in record["variables"]]
        breaks = record["chain_breaks"]
        rows = len(record["energies"])
        version = record["version"]
        feasibility = _feasibility(record["feasibility"], rows) if version >= 4 else None
        is_of_program = feasibility and feasibility.found is None
        if not set(record["status"]) <= set(STATUSES if is_of_program else STATUSES[:-1]):
            raise ValueError("a status is unknown")
        target, missing = (record["target"], record["missing_reads"]) if version >= 4 else (None, 0)
        if min(missing, target["hits"] if target else 0) < 0:
            raise ValueError("a number of reads is negative")
        return {
            **{key: record[key] for key in _PLAIN},
            **{key: float(record[key]) for key in ("ground_energy", "lower_bound")},
            "feasibility": feasibility,
            "ground_state": dict(zip(labels, record["ground_state"], strict=True)),
            "energies": np.array(record["energies"], np.float64).reshape(rows),
            "num_occurrences": np.array(record["num_occurrences"], np.int64).reshape(rows),
            "status": np.array(record["status"]).reshape(rows),
            "mismatch": record["mismatch"] and Mismatch(**record["mismatch"]),
            "chain_breaks": breaks
            and ChainBreaks(
                breaks["rate"],
                breaks["reads"],
                {}
                if breaks["by_variable"] is None
                else dict(zip(labels, breaks["by_variable"], strict=True)),
            ),
            "example_clusters": [
                Cluster([labels[i] for i in c["indices"]], c["gain"])
                for c in record["example_clusters"]
            ],
            "positions": None
            if record["positions"] is None
            else np.array(record["positions"], np.float64).reshape(len(labels), 2),
            "origin": Origin(**record["origin"]) if "origin" in record else None,
            "bonds": _bonds(record["bonds"], len(labels)) if "bonds" in record else None,
            "fairness": _fairness(record["fairness"])
            if version == 3 or "fairness" in record
            else None,
            "target": target
            and Target(str(target["goal"]), float(target["energy"]), target["hits"]),
            "missing_reads": missing,
        }
    except (KeyError, IndexError, TypeError, ValueError, OverflowError) as error:
        raise FormatError(f"the report is damaged: {error!r}") from None


def to_csv(found: Findings, labels: list[Hashable], samples: NDArray[Any] | None) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    columns: dict[str, Any] = {
        "energy": found.energies,
        "residual": found.residual_energies,
        "status": found.status,
        "num_occurrences": found.num_occurrences,
    }
    if found.feasibility and not found.is_of_program:
        columns["satisfies_rows"] = np.array(found.feasibility.is_feasible, int)
    if found.target:
        hit = reaching(found.target.energy, found.ground_energy, found.energies, found.status)
        columns["reaches_target"] = hit.astype(int)
    writer.writerow([*columns, *map(spreadsheet_text, labels)])
    for i, row in enumerate(zip(*(column.tolist() for column in columns.values()), strict=True)):
        writer.writerow([*row, *(() if samples is None else samples[i].tolist())])
    return text.getvalue()


def _stored(energy: float) -> float | str:
    """JSON has no infinity."""
    return energy if math.isfinite(energy) else str(energy)


def _feasibility_record(found: Feasibility) -> dict[str, Any]:
    return vars(found) | {"broken": [[_label(name), reads] for name, reads in found.broken]}


def _feasibility(record: dict[str, Any] | None, samples: int) -> Feasibility | None:
    if record is None:
        return None
    if len(record["is_feasible"]) != samples:
        raise ValueError("the feasibility is not that of each sample")
    broken = [(decode_label(name), int(reads)) for name, reads in record["broken"]]
    return replace(Feasibility(**record), broken=broken)


def _bonds(listed: Any, variables: int) -> Indices:
    bonds = np.array(listed, np.int64).reshape(len(listed), 2)
    if ((bonds < 0) | (bonds >= variables)).any():
        raise ValueError("a bond ends at no variable")
    return pairs(bonds)


def _fairness_record(fair: Fairness) -> dict[str, Any]:
    """The count is text, as few readers of JSON keep a long integer. `str` refuses one too."""
    figures = {k: v for k, v in asdict(fair).items() if k != "fit_p_value" or v is not None}
    return figures | {
        "ground_states": fair.ground_states and str(Decimal(fair.ground_states)),
        "beta": "inf" if fair.beta == math.inf else fair.beta,
    }


def _fairness(record: dict[str, Any]) -> Fairness:
    count = record["ground_states"]
    if count is not None and not (isinstance(count, str) and count.isdecimal()):
        raise ValueError("the number of ground states is not a text of digits")
    figures = record["p_value"], record["beta"], record["beta_error"], record.get("fit_p_value")
    return Fairness(
        None if count is None else int(Decimal(count)),
        *(None if figure is None else float(figure) for figure in figures),
    )


def _label(label: Hashable) -> Any:
    try:
        return encode_label(label)
    except CrosscutError:  # a report only shows its labels, so any object's text will do
        return repr(label)
