"""The first seeds of the long differential run."""

import json

import numpy as np
import pytest

from crosscut import FormatError
from support import fuzzing, models, program_trials, trials

BQM_JSON = json.dumps(fuzzing.MODEL.to_serializable()).encode()
STUDY = (models.FIXTURES / "study-v1.jsonl").read_bytes()


@pytest.mark.parametrize(
    ("trial", "count"),
    [
        (trials.sampler_against_brute_force, 600),
        (trials.constraints_against_brute_force, 400),
        (trials.medium_against_elimination, 100),
        (trials.lattice_against_elimination, 60),
        (trials.strip_against_transfer_matrix, 40),
        (trials.oracle_against_brute_force, 70),
        (trials.large_under_relabelling_and_gauge, 10),
        (program_trials.cqm_against_dimod, 100),
        (program_trials.polynomial_against_dimod, 40),
        (program_trials.dqm_against_dimod, 30),
        (program_trials.integer_program_against_highs, 40),
        (fuzzing.damaged_input, 1200),
    ],
)
def test_random_trials(trial, count):
    for seed in range(count):
        try:
            trial(np.random.default_rng(seed))
        except BaseException as error:
            error.add_note(f"seed {seed}")
            raise


@pytest.mark.parametrize(
    ("parse", "data", "old", "new"),
    [
        (fuzzing.read_and_solve, BQM_JSON, b"[0, 1, 2, 3, 4]", b"[0, 1, null, 3, 4]"),
        (fuzzing.read_and_solve, fuzzing.MODEL.to_file().read(), b'"int32"', b'",    "'),
        (fuzzing.load_study, STUDY, b'"energy_per_spin"', b'"size"'),
        (fuzzing.load_study, STUDY, b'"size": 3', b'"size": ' + b"9" * 30),
    ],
    ids=["a null label", "a broken dtype", "a column named like a key", "a huge size"],
)
def test_damaged_inputs_from_the_long_run(parse, data, old, new):
    with pytest.raises(FormatError, match="damaged"):
        parse(data.replace(old, new, 1))
