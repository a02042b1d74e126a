"""The long run: random models against independent answers, and damaged files against the parsers.

    python tests/differential.py [--models 200000] [--first-seed 0]

A failure prints its trial and seed; ``trial(numpy.random.default_rng(seed))`` repeats it.
"""

import argparse
import logging
import sys
import traceback
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from support import engines, fuzzing, program_trials, trials

SHARES = {
    trials.sampler_against_brute_force: 0.28,
    engines.engines_against_brute_force: 0.2,
    trials.certificate_against_brute_force: 0.06,
    trials.forged_certificate_against_brute_force: 0.04,
    trials.constraints_against_brute_force: 0.25,
    trials.medium_against_elimination: 0.06,
    trials.lattice_against_elimination: 0.04,
    trials.strip_against_transfer_matrix: 0.02,
    trials.oracle_against_brute_force: 0.045,
    trials.large_under_relabelling_and_gauge: 0.005,
    # These come on top of the models.
    engines.rows_against_brute_force: 0.1,
    engines.assignment_against_brute_force: 0.02,
    engines.suited_against_brute_force: 0.02,
    engines.reads_against_brute_force: 0.04,
    program_trials.cqm_against_dimod: 0.05,
    program_trials.polynomial_against_dimod: 0.02,
    program_trials.dqm_against_dimod: 0.01,
    program_trials.integer_program_against_highs: 0.02,
    fuzzing.damaged_input: 0.5,
}


def attempt(trial, seed):
    logging.disable()
    try:
        trial(np.random.default_rng(seed))
    except BaseException as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return f"{trial.__name__}, seed {seed}: {error!r:.200} at {place.filename}:{place.lineno}"
    return None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=200_000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--workers", type=int)
    options, failed = parser.parse_args(), 0
    with ProcessPoolExecutor(options.workers) as pool:
        for trial, share in SHARES.items():
            seeds = range(options.first_seed, options.first_seed + round(share * options.models))
            failures = list(
                filter(None, pool.map(attempt, [trial] * len(seeds), seeds, chunksize=20))
            )
            print(
                *failures,
                f"{trial.__name__}: {len(failures)} of {len(seeds)} failed",
                sep="\n",
                flush=True,
            )
            failed += len(failures)
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
