"""The signs with which 4^g Pfaffians count each even subgraph once, on a surface of genus g.

A Pfaffian gives each even subgraph a sign. Once every face has +1, that sign depends on the
subgraph's homology class alone. Flipping the edges across each set of basic dual cycles gives all
characters of the homology, and the Fourier coefficients of the classes' signs undo them.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from crosscut.counting.forest import Forest
from crosscut.counting.surfaces import faces_of
from crosscut.graph import Floats, Indices, Mask, Signs, components, indices, pairs, where

_DARTS_PER_PIECE = 6  # a node's darts form a clique, so one with more becomes a path of pieces


@dataclass(frozen=True)
class Oriented:
    """The given graph's edges come first. Each further one ties two pieces of a node together."""

    n: int
    ends: Indices
    darts: Indices  # node by node, each in its turn
    signs: Signs  # a row for each Pfaffian
    coefficients: Floats


def orient(n: int, ends: Indices, rotation: Indices) -> Oriented:
    n, ends, darts = _in_pieces(n, ends, _in_turn(ends, rotation))
    tail = ends.ravel()[darts]
    first = np.searchsorted(tail, tail)
    is_last = np.diff(tail, append=n) > 0
    rotation = np.empty_like(darts)
    rotation[darts] = np.where(is_last, darts[first], np.roll(darts, -1))
    names, face = np.unique(faces_of(rotation), return_inverse=True)

    tree = Forest(n, ends)
    cotree = Forest(len(names), pairs(face), ~tree.mask)
    # Around a face, an odd number of steps must go against an edge or against a node's turn.
    against = np.concatenate([face[1::2], face[darts[is_last] ^ 1], np.arange(len(names))])
    flipped = cotree.joining(indices(against))

    loose = where(~tree.mask & ~cotree.mask)
    bits = 1 << np.arange(len(loose))
    cycles = tree.joining(ends[loose].ravel(), bits.repeat(2))
    cuts = cotree.joining(pairs(face)[loose].ravel(), bits.repeat(2))
    cycles[loose] = cuts[loose] = bits
    classes = np.arange(1 << len(loose))
    members = (_is_odd(cycles & number) for number in classes)
    odd = np.array([_is_odd_order(darts[s[darts // 2]]) + flipped[s].sum() for s in members]) % 2
    characters = np.where(_is_odd(classes[:, None] & classes), -1, 1)
    signs = np.where(_is_odd(classes[:, None] & cuts) != flipped, np.int8(-1), np.int8(1))
    return Oriented(n, ends, darts, signs, characters @ (1 - 2 * odd) / len(classes))


def _in_turn(ends: Indices, rotation: Indices) -> Indices:
    following, darts = rotation.tolist(), []
    for first in np.unique(ends, return_index=True)[1].tolist():
        darts.append(dart := first)
        while (dart := following[dart]) != first:
            darts.append(dart)
    return indices(darts)


def _in_pieces(n: int, ends: Indices, darts: Indices) -> tuple[int, Indices, Indices]:
    tail = ends.ravel()[darts]
    place = np.arange(len(darts)) - np.searchsorted(tail, tail)
    begins = (place > 0) & (place % _DARTS_PER_PIECE == 0)
    piece = np.where(place < _DARTS_PER_PIECE, tail, n - 1 + np.cumsum(begins))
    at = where(begins)
    links = np.column_stack([piece[at - 1], piece[at]])
    owner = np.concatenate([piece[np.argsort(darts)], links.ravel()])
    turn = np.concatenate([np.argsort(darts), np.repeat(at - 0.5, 2)])
    return n + len(at), pairs(owner), indices(np.lexsort((turn, owner)))


def _is_odd(numbers: NDArray[np.int64]) -> Mask:
    odd: Mask = np.bitwise_count(numbers) % 2 == 1
    return odd


def _is_odd_order(items: Indices) -> int:
    moves = pairs(np.column_stack([np.arange(len(items)), np.argsort(items)]))
    return (len(items) - len(np.unique(components(len(items), moves)))) % 2
