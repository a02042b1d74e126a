"""Compare samplers on the same instances, each of which is solved once.

--samples gives a sampler's name and its files: one for each model, in their order, or one
pattern in which {} stands for the model's file name without its suffix.

examples:
  crosscut compare model.json --samples annealing sa.json --samples tabu tabu.csv
  crosscut compare models/*.txt --as ising -o comparison.html \\
      --samples annealing 'sa/{}.json' --samples tabu 'tabu/{}.csv' --time-per-read tabu 0.02
  crosscut compare models/*.json --target 1% --time-limit 5 --settings annealing short long \\
      --samples short 'short/{}.json' --samples long 'long/{}.json'
"""

from __future__ import annotations

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from crosscut.adapters.samples.files import read_samples
from crosscut.adapters.samples.layout import Layout
from crosscut.cli import inputs, output
from crosscut.cli.exits import Exit, stop_on_ctrl_c
from crosscut.cli.paths import check_paths
from crosscut.errors import CrosscutError
from crosscut.output.atomic import attempt_to_write
from crosscut.validation.comparison.compare import compare
from crosscut.validation.comparison.result import QUANTILES

_COMPRESSED = (".gz", ".bz2", ".xz")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="the models")
    add(
        "--samples",
        nargs="+",
        action="append",
        required=True,
        metavar=("NAME", "SAMPLES"),
        help="once for each sampler, in the formats of validate",
    )
    add(
        "--time-per-read",
        nargs="+",
        action="append",
        default=[],
        metavar=("NAME", "SECONDS"),
        help="a sampler's: one, or one for each model; default: as the samples' info says",
    )
    add(
        "--num-reads",
        nargs="+",
        action="append",
        default=[],
        metavar=("NAME", "N"),
        help="the reads that a sampler took, given likewise; missing ones are failures",
    )
    add(
        "--target",
        nargs="+",
        default=[None],
        help="what counts as a success: an energy, best, or a distance such as 1%%; one, or one "
        "for each model",
    )
    add(
        "--settings",
        nargs="+",
        action="append",
        default=[],
        metavar=("NAME", "SETTING"),
        help="a sampler, and the names of --samples that are its settings; finds the best by size",
    )
    add(
        "--quantiles",
        nargs="+",
        type=float,
        default=QUANTILES,
        metavar="Q",
        help="of the time over the instances; default: " + " ".join(map(str, QUANTILES)),
    )
    add("--sizes", nargs="+", type=float, metavar="L", help="of each model; default: its variables")
    inputs.add_bit_order(parser)
    inputs.add_reading_arguments(parser)
    inputs.add_run_arguments(parser, "also write the result: .html, .json, .csv, or else text")


def run(options: argparse.Namespace) -> Exit:
    files = options.files
    if len(set(files)) < len(files):
        raise CrosscutError(f"the model {max(files, key=files.count)} is given twice")
    paths = {
        name: _sample_files(name, given, files)
        for name, given in _by_name(options.samples, "--samples").items()
    }
    times = _numbers(options.time_per_read, "--time-per-read", float, "seconds")
    taken = _numbers(options.num_reads, "--num-reads", int, "whole numbers")
    targets = options.target * len(files) if len(options.target) == 1 else options.target
    if len(targets) != len(files):
        raise CrosscutError(f"--target has {len(targets)} values for {len(files)} models")
    named = {f"FILE {i}": file for i, file in enumerate(files, 1)}
    named |= {f"SAMPLES {i} of {s}": p for s in paths for i, p in enumerate(paths[s], 1)}
    check_paths(options, named)

    models = [inputs.load_model(argparse.Namespace(**vars(options), file=file)) for file in files]
    layouts = [Layout(model.bqm.variables, None, options.bit_order) for model in models]
    samples = {name: list(map(read_samples, paths[name], layouts)) for name in paths}
    names = list(map(inputs.short_name, files))
    names = names if len(set(names)) == len(names) else files
    with stop_on_ctrl_c() as interruption:
        found = compare(
            {name: model.bqm for name, model in zip(names, models, strict=True)},
            samples,
            sizes=options.sizes,
            time_per_read=times,
            num_reads=taken,
            target=list(map(inputs.target_of, targets, models)),
            quantiles=options.quantiles,
            settings=_by_name(options.settings, "--settings"),
            bit_order=options.bit_order,
            time_limit=options.time_limit,
            num_threads=options.threads,
            memory_limit=options.memory_limit,
            seed=options.seed,
            progress=sys.stderr.isatty(),
        )
    notes = [note for model in models for note in (inputs.convention_note(model), *model.notes)]
    found = replace(found, notes=[*dict.fromkeys(notes), *found.notes])
    if options.output and options.output != "-":
        with attempt_to_write(options.output):
            found.save(options.output)
    output.show(found.to_json() if options.json else found.summary())
    if any(trial.mismatch for trial in found.trials):
        return Exit.MISMATCH
    return interruption.exit_code(all(trial.proved for trial in found.trials))


def _by_name(lists: list[list[str]], option: str) -> dict[str, list[str]]:
    named: dict[str, list[str]] = {}
    for name, *values in lists:
        if name in named or not values:
            cause = "is given twice" if values else "needs a sampler's name, and then its values"
            raise CrosscutError(f"{option} {name} {cause}")
        named[name] = values
    return named


def _sample_files(name: str, given: list[str], models: list[str]) -> list[str]:
    if len(given) == 1 and "{}" in given[0]:
        plain = [p.with_suffix("") if p.suffix in _COMPRESSED else p for p in map(Path, models)]
        given = [given[0].replace("{}", path.stem) for path in plain]
        if len(set(given)) < len(given):
            raise CrosscutError(f"the pattern of {name} gives two models one file; list the files")
    if len(given) != len(models):
        raise CrosscutError(f"--samples {name} has {len(given)} files for {len(models)} models")
    return given


def _numbers(lists: list[list[str]], option: str, kind: type, words: str) -> dict[str, Any]:
    """For each sampler one number, or a list of one for each model."""
    found = {}
    for name, given in _by_name(lists, option).items():
        try:
            numbers = [kind(text) for text in given]
        except ValueError:
            raise CrosscutError(f"{option} {name} needs {words}, not {given}") from None
        found[name] = numbers[0] if len(numbers) == 1 else numbers
    return found
