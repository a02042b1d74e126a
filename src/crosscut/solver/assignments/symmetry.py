"""Permutations of the places that change no cost, such as a tour's turns or a grid's mirrors."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from crosscut.solver.assignments.problem import Problem

_MOST, _MOST_STEPS = 200, 20_000  # any of them may be left out; a tour has two for each place


def symmetries(problem: Problem) -> list[list[int]]:
    size, kinds, steps = len(problem.matrix), dict[bytes, int](), count()

    def kind(p: int, q: int) -> int:
        costs = problem.single[:, p] if p == q else problem.pair[:, p, :, q]
        return kinds.setdefault(np.ascontiguousarray(costs).tobytes(), len(kinds))

    table = [[kind(p, q) for q in range(size)] for p in range(size)]

    def extensions(image: list[int]) -> Iterator[list[int]]:
        if (p := len(image)) == size:
            yield image
        elif next(steps) < _MOST_STEPS:
            for q in range(size):
                longer = [*image, q]
                if q not in image and all(table[p][r] == table[q][s] for r, s in enumerate(longer)):
                    yield from extensions(longer)

    return list(islice(extensions([]), _MOST))


def beginnings(size: int, known: list[list[int]], length: int) -> list[list[int]]:
    """Places for the first items, but for those that a symmetry turns into earlier ones."""
    found: list[list[int]] = [[]]
    for _ in range(length):
        longer = ([*places, p] for places in found for p in range(size) if p not in places)
        found = [own for own in longer if all([image[p] for p in own] >= own for image in known)]
    return found
