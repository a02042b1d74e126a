"""How many reads a sampler took, and how long each one lasted."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterable, Mapping, Sized
from dataclasses import dataclass
from numbers import Real
from typing import Any

from crosscut.adapters.options import whole_number
from crosscut.errors import CrosscutError
from crosscut.validation.reads import Reads

logger = logging.getLogger(__name__)

_DOUBT = "Reads may be missing, as {}. If so, success is too high: give num_reads, the reads taken."


@dataclass(frozen=True)
class Effort:
    missing: int  # reads that were taken, but are not among the samples
    time_per_read: float | None
    doubt: str | None  # why more may be missing
    notes: list[str]  # with the doubt


def effort_of(reads: Reads, num_reads: Any, time_per_read: float | None) -> Effort:
    """What the user does not give comes from ``info``, which stays when reads are dropped."""
    kept = int(reads.occurrences.sum())
    if num_reads is None:
        taken = _reads_taken(reads.info)
    elif (taken := whole_number(num_reads, "num_reads", 1)) < kept:
        raise CrosscutError(f"num_reads is {taken}, but the samples have {kept} reads")
    doubt = None if taken else _doubt(reads, kept)
    notes = [doubt] if doubt else []
    if time_per_read is None and (timing := _timing(reads.info, taken or kept)):
        time_per_read, source = timing
        notes.append(f"The time per read comes from {source}.")
    return Effort(max((taken or kept) - kept, 0), time_per_read, doubt, notes)


def warn_of_missing_reads(efforts: Iterable[Effort]) -> None:
    for doubt in dict.fromkeys(effort.doubt for effort in efforts if effort.doubt):
        logger.warning(doubt)


def _doubt(reads: Reads, kept: int) -> str | None:
    method = _part(reads.info, "embedding_context").get("chain_break_method")
    if method == "discard":
        return _DOUBT.format("those with a broken chain were discarded")
    breaks = reads.chain_breaks  # only Ocean's unembedding discards, and it gives none by variable
    if method is None and breaks and not breaks.reads and not breaks.by_variable:
        return _DOUBT.format("no chain is broken, which is also so after discarding")
    has_total = _positive(_part(reads.info, "timing"), "sampling_ns")
    if reads.is_sorted and (kept > 1 or has_total):
        return _DOUBT.format("the energies are equal or in order, as after lowest or truncate")
    return None


def _timing(info: Mapping[str, Any], taken: int) -> tuple[float, str] | None:
    """The seconds per read, and where they come from."""
    timing = _part(info, "timing")
    if annealing := _positive(timing, "qpu_anneal_time_per_sample"):
        return annealing * 1e-6, "info['timing']['qpu_anneal_time_per_sample']"
    if "schedule" in info and (mean := _positive(info, "execution_time")):
        return mean * 1e-6, "OpenJij's info['execution_time']"
    if total := _positive(timing, "sampling_ns"):
        return total * 1e-9 / taken, f"info['timing']['sampling_ns'], over {taken} reads"
    return None


def _reads_taken(info: Mapping[str, Any]) -> int | None:
    timing = _part(info, "timing")
    times = _part(info, "list_exec_times").get("data", info.get("list_exec_times"))  # OpenJij's
    cycle = [_positive(timing, f"qpu_{p}_time_per_sample") for p in ("anneal", "readout", "delay")]
    count = (
        _positive(info, "num_reads")
        or _positive(_part(info, "schedule"), "num_reads")
        or (len(times) if isinstance(times, Sized) else 0)
        or (all(cycle) and _positive(timing, "qpu_sampling_time") / sum(cycle))
    )
    return round(count) if 0 < count < math.inf else None


def _part(info: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    return part if isinstance(part := info.get(key), Mapping) else {}


def _positive(info: Mapping[str, Any], key: str) -> float:
    """0 if it is missing or unfit."""
    value = info.get(key)
    return float(value) if isinstance(value, Real) and not value <= 0 and value < 2**63 else 0.0
