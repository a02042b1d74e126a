"""Compare samplers on the same instances, each of which is solved once.

--samples gives a sampler's name and its files: one for each model, in their order, or one
pattern in which {} stands for the model's file name without its suffix.

examples:
  crosscut compare model.json --samples annealing sa.json --samples tabu tabu.csv
  crosscut compare models/*.txt --as ising -o comparison.html \\
      --samples annealing 'sa/{}.json' --samples tabu 'tabu/{}.csv' --time-per-read tabu 0.02
"""

from __future__ import annotations

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from crosscut.adapters.samples.files import read_samples
from crosscut.adapters.samples.layout import Layout
from crosscut.cli import inputs, output
from crosscut.cli.exits import Exit, stop_on_ctrl_c
from crosscut.cli.paths import check_paths
from crosscut.errors import CrosscutError
from crosscut.output.atomic import attempt_to_write
from crosscut.validation.comparison.compare import compare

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
    times = {
        name: _seconds(name, given)
        for name, given in _by_name(options.time_per_read, "--time-per-read").items()
    }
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


def _seconds(name: str, given: list[str]) -> float | list[float]:
    try:
        times = [float(text) for text in given]
    except ValueError:
        raise CrosscutError(f"--time-per-read {name} needs seconds, not {given}") from None
    return times[0] if len(times) == 1 else times
