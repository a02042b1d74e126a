"""Average measurements over disorder samples, with H = -sum(J s s) - sum(h s).

A study that was stopped goes on when the same command is run again. Distributions are
gaussian[:STD[:MEAN]], pm[:NEGATIVE_FRACTION[:MAGNITUDE]], or a number.

examples:
  crosscut study square --sizes 8 16 32 --samples 1000 --boundary periodic -o tori.jsonl
  crosscut study square --sizes 16 32 64 --samples 5000 --boundary periodic open \\
      --measure domain_wall --fit abs_wall_energy -o walls.jsonl --plot walls.png
  crosscut study square --sizes 8 16 --shape Lx2L --samples 100 --couplings pm \\
      --measure entropy --sweep couplings.negative 0.1 0.3 0.5
  crosscut study square --sizes 8 12 16 24 --samples 100 --measure thermodynamics \\
      --sweep beta 0.5 1 2 --extrapolate heat_capacity_per_spin
"""

from __future__ import annotations

import argparse
import logging
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from crosscut.cli import inputs, output
from crosscut.cli.exits import Exit
from crosscut.cli.paths import check_paths
from crosscut.errors import CrosscutError
from crosscut.output.atomic import attempt_to_write
from crosscut.output.canvas import new_axes, save_picture
from crosscut.physics import Constant, Diluted, Gaussian, PlusMinus, Results, Study
from crosscut.physics.disorder import Distribution
from crosscut.physics.lattices import BOUNDARIES, KINDS
from crosscut.physics.study import MEASUREMENTS
from crosscut.physics.thermodynamics import AT_BETA
from crosscut.physics.variants import changes_for, path_for
from crosscut.plotting import plot_scaling


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("lattice", choices=KINDS, help="j1j2 is square, with diagonals")
    add(
        "--sizes",
        type=int,
        nargs="+",
        required=True,
        metavar="L",
        help="each lattice has L sites along each side",
    )
    add("--shape", metavar="SIDES", help="other sides, such as Lx2L, Lx8 or LxLx4")
    add("--samples", type=int, required=True, metavar="N", help="for each size")
    add(
        "--boundary",
        nargs="+",
        choices=BOUNDARIES,
        default=["open"],
        metavar="B",
        help="one, or one for each direction: " + ", ".join(BOUNDARIES),
    )
    add(
        "--couplings",
        type=_distribution,
        default=Gaussian(),
        metavar="DISTRIBUTION",
        help="of J; default: gaussian",
    )
    add(
        "--next-couplings", type=_distribution, metavar="DISTRIBUTION", help="the diagonals of j1j2"
    )
    add(
        "--fields", type=_distribution, default=0.0, metavar="DISTRIBUTION", help="of h; default: 0"
    )
    add("--dilution", type=float, default=0, metavar="P", help="the share of missing bonds")
    add(
        "--measure",
        nargs="+",
        choices=MEASUREMENTS,
        default=["energy"],
        metavar="NAME",
        help=", ".join(MEASUREMENTS),
    )
    add(
        "--beta",
        type=float,
        default=math.inf,
        help="for thermodynamics, free_energy, correlations and replica_overlap only",
    )
    add("--perturbation", type=float, metavar="STD", help="what chaos adds to each coupling")
    add("--uniform", action="store_true", help="draw each ground state uniformly from all")
    add(
        "--sweep",
        nargs="+",
        metavar=("NAME", "VALUE"),
        help="repeat for these values of beta, perturbation, dilution, fields, couplings.negative, "
        "fields.std and the like; each output file's name gets NAME=VALUE",
    )
    add("--seed", type=int, default=0, help="of the disorder; default: 0")
    add("--time-limit", type=float, metavar="SECONDS", help="for each solve")
    add("--workers", type=int, metavar="N", help="default: one for each core")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers")
    add("--unproved", choices=["include", "exclude"], help="what averages do with unproved samples")
    add("--fit", metavar="COLUMN", help="fit a power law to this column's means")
    add("--plot", metavar="FILE", help="a picture of that fit")
    add("--extrapolate", metavar="COLUMN", help="give this column's mean at infinite size")
    add("--powers", type=float, nargs="+", metavar="P", help="of 1/L in that fit; default: 1 2")
    add("--csv", metavar="FILE", help="also write the table here")
    add("--json", action="store_true", help="give the averages as JSON")
    add("-o", "--output", metavar="FILE", help="append each sample here, and resume from here")


def run(options: argparse.Namespace) -> Exit:
    if options.plot and not options.fit:
        raise CrosscutError("--plot needs --fit")
    if options.powers and not options.extrapolate:
        raise CrosscutError("--powers needs --extrapolate")
    if options.plot:
        inputs.picture_format(options.plot, "--plot")
        new_axes(offscreen=True)  # without matplotlib, fail before the work
    parameter, values = _sweep(options.sweep)

    def diluted(distribution: Distribution | None) -> Any:
        return distribution and (
            Diluted(distribution, options.dilution) if options.dilution else distribution
        )

    study = Study(
        options.lattice,
        options.sizes,
        options.samples,
        boundary=options.boundary[0] if len(options.boundary) == 1 else options.boundary,
        couplings=diluted(options.couplings),
        next_couplings=diluted(options.next_couplings),
        fields=options.fields,
        measurements=options.measure,
        seed=options.seed,
        time_limit=options.time_limit,
        shape=options.shape,
        beta=values[0] if parameter == "beta" else options.beta,
        uniform=options.uniform,
        perturbation=values[0] if parameter == "perturbation" else options.perturbation,
    )
    if parameter:
        changes_for(study, parameter, values[0])  # refuses a name before it is put into a path
        _check_swept_paths(options, parameter, values)
    with _client(options.scheduler) as client:
        how = {"workers": options.workers, "executor": client, "progress": sys.stderr.isatty()}
        if parameter:
            tables = study.sweep(parameter, values, options.output, **how)
        else:
            results = study.run(options.output, **how)
    if not parameter:
        records = [_conclude(results, options, options.csv, options.plot)]
        output.show(output.to_json(records[0]) if options.json else _text(records[0]))
    else:
        records = []
        for value, results in tables.items():
            csv, plot = (p and path_for(p, parameter, value) for p in (options.csv, options.plot))
            records.append({"value": value} | _conclude(results, options, csv, plot))
        texts = (f"{parameter} = {record['value']}\n{_text(record)}" for record in records)
        swept = {"sweep": parameter, "studies": records}
        output.show(output.to_json(swept) if options.json else "\n\n".join(texts))
    return Exit.DONE if all(r["proved"] == r["samples"] for r in records) else Exit.STOPPED


def _sweep(words: list[str] | None) -> tuple[str | None, list[float]]:
    if words is None:
        return None, []
    try:
        values = [float(word) for word in words[1:]]
    except ValueError:
        values = []
    if not values or not all(map(math.isfinite, values)):
        raise CrosscutError(f"--sweep needs a name and finite numbers, not {' '.join(words)!r}")
    return words[0], values


def _check_swept_paths(options: argparse.Namespace, parameter: str, values: list[float]) -> None:
    given = {key: path for key in ("output", "csv", "plot") if (path := getattr(options, key))}
    for value in values:
        paths = {key: str(path_for(path, parameter, value)) for key, path in given.items()}
        check_paths(argparse.Namespace(**vars(options) | paths))


def _conclude(results: Results, options: argparse.Namespace, csv: Any, plot: Any) -> dict[str, Any]:
    """Writes the table and the picture, and returns the summary."""
    if csv:
        with attempt_to_write(csv):
            results.to_csv(csv)
    record = _summary(results, options)
    if plot and "fit" in record:
        ax = plot_scaling(
            results,
            options.fit,
            unproved=options.unproved or "raise",
            ax=new_axes((6, 4.2), offscreen=True),
        )
        with attempt_to_write(plot):
            save_picture(ax, plot, inputs.picture_format(options.plot, "--plot"))
    return record


def _distribution(text: str) -> Distribution:
    name, *parts = text.split(":")
    try:
        numbers = [float(part) for part in parts]
        if name == "gaussian":
            return Gaussian(**dict(zip(("std", "mean")[: len(numbers)], numbers, strict=True)))
        return PlusMinus(*numbers) if name == "pm" else Constant(float(text))
    except CrosscutError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    except (ValueError, TypeError):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not gaussian[:STD[:MEAN]], pm[:NEGATIVE_FRACTION[:MAGNITUDE]] or a number"
        ) from None


@contextmanager
def _client(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ImportError("--scheduler needs Dask: install crosscut's extra 'dask'") from None
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise CrosscutError(f"cannot reach the scheduler {address}: {error}") from None
    try:
        yield client
    finally:
        # A client that is closed while it tries to reconnect logs a traceback.
        log = logging.getLogger("distributed.client")
        level = log.level
        log.setLevel(logging.CRITICAL)
        client.close()
        log.setLevel(level)


def _summary(results: Results, options: argparse.Namespace) -> dict[str, Any]:
    unproved, fit = options.unproved, options.fit
    proved = int(results.table["proved"].sum())
    record = {"parameters": results.parameters, "samples": len(results), "proved": proved}
    record |= {"failed": len(results.failures), "unproved": unproved, "version": results.version}
    if proved < len(results) and unproved is None:
        return record

    def plain(values: Any, names: Any) -> dict[str, Any]:
        return {key: None if math.isnan(v) else v for key, v in zip(names, values, strict=True)}

    tables = {name: results.averages(name, unproved or "raise") for name in results.quantities}
    record["averages"] = {
        c: [plain(row, t.dtype.names) for row in t.tolist()] for c, t in tables.items()
    }
    if "beta" in results.parameters:
        record["at_zero_temperature"] = [
            name for name in tables if name.removesuffix("_per_spin") not in AT_BETA
        ]
    if column := options.extrapolate:
        powers = {"powers": options.powers} if options.powers else {}
        limit = results.extrapolate(column, unproved or "raise", **powers)
        record["extrapolation"] = {"column": column, **vars(limit)}
    if fit:
        law = vars(results.fit_power_law(fit, unproved or "raise"))
        record["fit"] = {"column": fit, **plain(law.values(), law)}
    return record


def _text(record: dict[str, Any]) -> str:
    open_ones = record["samples"] - record["proved"] - record["failed"]
    lines = [
        "H = -sum(J s s) - sum(h s)",
        f"{record['samples']} samples: {record['proved']} proved, {open_ones} unproved, "
        f"{record['failed']} failed",
    ]
    if "averages" not in record:
        lines.append("No averages: say with --unproved whether to include or exclude the others.")
    elif record["proved"] < record["samples"]:
        lines.append(f"The averages {record['unproved']} the unproved samples.")
    for column, rows in record.get("averages", {}).items():
        label = " (at T = 0, whatever beta is)" * (column in record.get("at_zero_temperature", ()))
        lines += ["", column + label, f"{'size':>6} {'count':>8} {'mean':>14} {'stderr':>10}"]
        for row in rows:
            mean, error = (math.nan if row[key] is None else row[key] for key in ("mean", "stderr"))
            lines.append(f"{row['size']:6} {row['count']:8} {mean:14.7g} {error:10.2g}")
    if fit := record.get("fit"):
        lines += [
            "",
            f"{fit['column']} ~ L^({fit['exponent']:.4f} +- {fit['error'] or math.nan:.4f})",
        ]
    if limit := record.get("extrapolation"):
        low, high = limit["interval"]
        lines += [
            "",
            f"{limit['column']} at infinite size: {limit['limit']:.7g} +- {limit['error']:.2g} "
            f"(95%: {low:.7g} to {high:.7g}),",
            "if its corrections go as " + ", ".join(f"L^-{power:g}" for power in limit["powers"]),
        ]
    return "\n".join(lines)
