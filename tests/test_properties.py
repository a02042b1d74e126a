"""The first seeds of the long differential run."""

import numpy as np
import pytest

from support import fuzzing, trials


@pytest.mark.parametrize(
    ("trial", "count"),
    [
        (trials.sampler_against_brute_force, 1000),
        (trials.constraints_against_brute_force, 600),
        (trials.medium_against_elimination, 100),
        (trials.lattice_against_elimination, 60),
        (trials.strip_against_transfer_matrix, 40),
        (trials.oracle_against_brute_force, 120),
        (trials.large_under_relabelling_and_gauge, 10),
        (fuzzing.damaged_input, 2000),
    ],
)
def test_random_trials(trial, count):
    for seed in range(count):
        try:
            trial(np.random.default_rng(seed))
        except BaseException as error:
            error.add_note(f"seed {seed}")
            raise


@pytest.mark.parametrize("seed", [11119, 23555, 25920, 30413])
def test_damaged_inputs_from_the_long_run(seed):
    """A null label, a broken dtype, a column named like a key, and a huge size."""
    fuzzing.damaged_input(np.random.default_rng(seed))
