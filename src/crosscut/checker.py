"""Checks a crosscut certificate. This file stands alone: it needs Python and numpy.

    python checker.py maxcut|ising|spinglass|qubo|qubo-symmetric MODEL CERTIFICATE

MODEL is an edge list as `crosscut.write` gives it: lines ``i j w``, maybe below ``nodes edges``.
Except for maxcut, ``i i w`` is linear. The exit code is 4 if the certificate is refused, and 2 if
nothing was decided.

A *claim* says that no state of a graph with integer weights has an energy ``sum(w * s[u] * s[v])``
below a target. A certificate makes one for the model, and each of its steps settles the newest
claim or replaces it by others. A claim may have *ties* ``s[u] * s[v] = state`` and *rows*
``sum(w * s[u] * s[v]) >= least``; then it only says that no lowest state of its graph is below the
target and obeys them. With a model's own rows, "lowest" means among the states that obey those.

All arithmetic is in Python's integers, but for arrays, whose sums are bounded beforehand.
"""

from __future__ import annotations

import gzip
import importlib
import itertools
import json
import math
import os
import re
import sys
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NoReturn, cast

import numpy as np

FORMAT, VERSION = "crosscut-certificate", 2
# Limits on what a file can ask for.
LONGEST_LINE = 2**28  # bytes, unpacked
MOST_BYTES = 2**33
LARGEST_NUMBER = 2**128
LARGEST_BAG = 16  # nodes
LARGEST_SQUARE = 4096  # nodes
MOST_TABLE_BYTES = 2**32  # of an elimination, at one time
MOST_OPENED = 2**24  # claims, by one step
MOST_ENTRIES = 2**38  # of an elimination
# The rounding that a model allows. A file has no say in it.
EXACT_UP_TO = 2**56  # integers whose magnitudes add up to no more need none
OF_LARGEST, OF_SUM = Fraction(1, 2**46), Fraction(1, 2**53)  # for each term; some ulps of a float
MOST_ROUNDING = Fraction(1, 10**9)  # of the sum, however many terms there are
TOWERING = 2**20  # times the sum of all smaller weights
FEW_SPINS = 25  # a solver may list all states of so many, and then keeps towering weights
KINDS = ("maxcut", "ising", "spinglass", "qubo", "qubo-symmetric")

Weights = dict[tuple[int, int], int]
Term = tuple[list[tuple[int, ...]], int]  # weighted edges, and a number that they are not below
Ties = dict[int, tuple[int, int]]  # s[node] = sign * s[lower node]


# Each long loop calls this with the bytes that it is about to hold, and the reader also with the
# share of the file that it has read. A caller may set it, and raise in it to end the check.
WATCH: ContextVar[Callable[..., None]] = ContextVar("watch", default=lambda size, share=None: None)


class Refusal(ValueError):
    """The file does not prove what it says about this model."""


def require(condition: Any, reason: str) -> None:
    if not condition:
        raise Refusal(reason)


def integers(items: Any) -> list[int]:
    is_valid = type(items) is list and all(type(x) is int for x in items)
    require(is_valid and max(map(abs, items), default=0) < LARGEST_NUMBER, "a bad list of integers")
    return list(items)


def positive(number: Any) -> int:
    require(integers([number])[0] > 0, "a scale or a unit is not positive")
    return int(number)


def columns(lists: Any) -> Iterator[tuple[int, ...]]:
    return zip(*map(integers, lists), strict=True)


class Remembered(dict[int, Any]):
    """A function's values, each computed once."""

    def __init__(self, function: Callable[[int], Any]) -> None:
        self.function = function

    def __missing__(self, key: int) -> Any:
        return self.setdefault(key, self.function(key))


@dataclass(frozen=True)
class Claim:
    weights: Weights
    target: int
    ties: Ties = field(default_factory=dict)
    rows: tuple[Term, ...] = ()

    def find(self, node: int) -> tuple[int, int]:
        """The lowest node that this one is tied to, and the product of their spins."""
        path, sign = [], 1
        while node in self.ties:
            path.append(node)
            node = self.ties[node][0]
        for below in reversed(path):
            sign *= self.ties[below][1]
            self.ties[below] = node, sign
        return node, sign

    def tie(self, u: int, v: int, state: int) -> bool:
        """False if that contradicts the other ties."""
        require(state in (-1, 1), "a state is neither -1 nor 1")
        (a, a_sign), (b, b_sign) = self.find(u), self.find(v)
        if a != b:
            self.ties[max(a, b)] = min(a, b), a_sign * b_sign * state
        return a != b or a_sign * b_sign == state

    def tied(self, triples: Iterable[tuple[int, ...]]) -> Claim | None:
        """With more ties ``(u, v, state)``. None stands for a claim about no state, which holds."""
        claim = replace(self, ties=dict(self.ties))
        return claim if all(claim.tie(*triple) for triple in triples) else None

    def merged(self, triples: Iterable[tuple[int, ...]]) -> tuple[Weights, int]:
        """These weighted edges as a simple graph on the nodes that `find` gives, and a constant."""
        weights, constant, found = defaultdict[tuple[int, int], int](int), 0, Remembered(self.find)
        for u, v, weight in triples:
            (a, a_sign), (b, b_sign) = found[u], found[v]
            if a == b:
                constant += a_sign * b_sign * weight
            else:
                weights[min(a, b), max(a, b)] += a_sign * b_sign * weight
        return {pair: weight for pair, weight in weights.items() if weight}, constant

    def edges(self) -> list[tuple[int, int, int]]:
        return [(u, v, weight) for (u, v), weight in self.weights.items()]

    def strengths(self) -> Counter[int]:
        """The sum of the magnitudes at each node."""
        total = Counter[int]()
        for (u, v), weight in self.weights.items():
            total[u] += abs(weight)
            total[v] += abs(weight)
        return total

    def highest_below_target(self) -> int:
        """A flip changes the energy by twice a sum of weights at one node, so by whole steps."""
        unit = math.gcd(*self.weights.values()) or 1
        step = unit * (2 if any(total // unit % 2 for total in self.strengths().values()) else 4)
        return self.target - 1 - (self.target - 1 - sum(self.weights.values())) % step


def new_claim(triples: Iterable[tuple[int, ...]], target: int) -> Claim:
    weights, constant = Claim({}, 0).merged(triples)
    return Claim(weights, target - constant)


def energy_of(triples: Iterable[tuple[int, ...]], spins: Any) -> int:
    return sum(weight * int(spins[u]) * int(spins[v]) for u, v, weight in triples)


# Terms. Each kind holds in all the states that the claim is about.
def row_term(claim: Claim, number: int, price: int) -> Term:
    require(min(number, price) >= 0, "a row's number or its price is negative")
    edges, least = claim.rows[number]
    return [(u, v, price * weight) for u, v, weight in edges], price * least


def is_odd(edges: list[tuple[int, ...]]) -> bool:
    """Whether the signs of these edges, which must form closed walks, multiply to -1."""
    nodes = sorted([u for u, _, _ in edges] + [v for _, v, _ in edges])
    require(nodes[::2] == nodes[1::2], "a cycle is not closed")
    product = math.prod(sign for _, _, sign in edges)
    require(product in (-1, 1), "a sign is neither -1 nor 1")
    return product < 0


def cycle_term(price: int, edges: list[tuple[int, ...]]) -> Term:
    """Around closed walks the states multiply to 1. So if the signs do not, one edge differs."""
    require(is_odd(edges), "a cycle's signs do not multiply to -1")
    require(price >= 0, "a price is negative")
    return [(u, v, -price * sign) for u, v, sign in edges], -price * (len(edges) - 2)


def cycle_terms(term: Any) -> Term:
    """Many cycles, as places in one list of signed edges."""
    edges, places = [*columns(term["edges"])], iter(integers(term["items"]))
    load, least = [0] * len(edges), 0
    for price, length in columns([term["prices"], term["lengths"]]):
        WATCH.get()(0)
        cycle = [*itertools.islice(places, length)]
        least += cycle_term(price, [edges[place] for place in cycle])[1]
        for place in cycle:
            load[place] += price
    return [(u, v, -price * sign) for (u, v, sign), price in zip(edges, load, strict=True)], least


def moat_term(term: Any) -> Term:
    """Cycle terms on the rims of regions that nest. Each edge lies between two regions.

    A region's own edges are closed walks. So are those that leave it together with all the regions
    inside it, and an edge leaves the regions that hold one of its two and not the other.
    """
    edges, between = [*columns(term["edges"])], [*columns(term["between"])]
    nesting = [*columns([term["parents"], term["prices"]])]
    rims, above = [set[int]() for _ in range(len(nesting) + 1)], [0] * (len(nesting) + 1)
    for edge, (a, b) in enumerate(between):
        require(0 <= a < b, "an edge does not lie between two regions")
        rims[a].add(edge)
        rims[b].add(edge)
    odd = [is_odd([edges[edge] for edge in rim]) for rim in rims]
    for region, (parent, price) in reversed([*enumerate(nesting)]):
        require(region < parent and price >= 0, "a region's parent or its price is wrong")
        above[region] = above[parent] + price
    load, least = [above[a] + above[b] for a, b in between], 0
    for region, (parent, price) in enumerate(nesting):
        WATCH.get()(0)
        require(odd[region], "a moat's signs do not multiply to -1")
        least -= price * (len(rims[region]) - 2)
        smaller, larger = sorted((rims[region], rims[parent]), key=len)
        for edge in smaller & larger:
            load[edge] -= 2 * above[parent]
        larger ^= smaller
        rims[region], rims[parent], odd[parent] = set(), larger, not odd[parent]
    return [(u, v, -price * sign) for (u, v, sign), price in zip(edges, load, strict=True)], least


def matrix(rows: Any, width: int) -> Any:
    """In 64 bits if no product of two such matrices can overflow them, and else in Python's."""
    require(max(len(rows), width) <= LARGEST_SQUARE, "a square is too large")
    exact = np.array([*map(integers, rows)], object).reshape(len(rows), width)
    fits = abs(exact).max(initial=0) ** 2 * 2 * max(exact.shape) < 2**63
    return exact.astype(np.int64) if fits else exact


def gram_term(term: Any) -> Term:
    """Squares of sums of spins: each row of a factor, and cliques, whose odd sums are never 0."""
    nodes, unit = integers(term["nodes"]), positive(term["unit"])
    factor, literals, least = matrix(term["factor"], len(nodes)), iter(integers(term["items"])), 0
    gram = (factor.T @ factor).tolist()
    for price, length in columns([term["prices"], term["lengths"]]):
        clique = [(code // 2, 1 - code % 2 * 2) for code in itertools.islice(literals, length)]
        require(price >= 0 and len(clique) % 2, "a clique is even, or its price negative")
        least += price
        for (i, a), (j, b) in itertools.product(clique, repeat=2):
            gram[i][j] += price * a * b
    pairs = itertools.combinations_with_replacement(enumerate(nodes), 2)
    return [(u, v, unit * gram[i][j] * (1 + (i < j))) for (i, u), (j, v) in pairs], unit * least


def square_term(nodes: list[int], rows: list[list[int]], prices: list[int]) -> Term:
    """Each ``(row @ s[nodes]) ** 2`` is at least 0, and at least 1 if the row's sum is odd."""
    require(min(prices) >= 0 and len(prices) == len(rows), "a price is negative or missing")
    require(len(nodes) <= LARGEST_SQUARE, "a square is too large")
    factor = np.array(rows, object).reshape(len(rows), len(nodes))
    gram = ((factor.T * np.array(prices, object)) @ factor).tolist()
    edges = [(u, v, gram[i][j]) for i, u in enumerate(nodes) for j, v in enumerate(nodes)]
    return list(edges), sum(price * (sum(row) % 2) for price, row in zip(prices, rows, strict=True))


def conflicts_of(claim: Claim, listed: Any) -> dict[tuple[int, int], list[Any]]:
    """No lowest state has ``s[u] = a * s[hub]`` and ``s[v] = b * s[hub]``, if a flip of u gains."""
    strengths, found = claim.strengths(), defaultdict(list)
    for hub, u, a, v, b in columns(listed):
        require(not claim.rows, "the claim has rows")
        require(len({hub, u, v}) == 3 and abs(a * b) == 1, "a conflict is malformed")
        field, bond = (claim.weights.get((min(u, x), max(u, x)), 0) for x in (hub, v))
        others = strengths[u] - abs(field) - abs(bond)
        require(a * (field + b * bond) > others, f"nodes {u} and {v} have no conflict")
        found[min(u, v), max(u, v)].append((hub, u, a, v, b))
    return found


def rows_of(claim: Claim, bag: list[int], conflicts: dict[Any, Any]) -> dict[int, Any]:
    """Each node's spin in the bag's states that obey the ties and have no conflict."""
    require(0 < len(bag) == len(set(bag)) <= LARGEST_BAG, "a bag is too large, or malformed")
    rows = np.ones((1, 1), np.int8)
    for count, node in enumerate(bag[1:], 2):
        rows = np.vstack([np.tile(rows, 2), np.int8([1, -1]).repeat(rows.shape[1])])  # type: ignore[arg-type]
        spins, allowed = dict(zip(bag, rows, strict=False)), np.ones(rows.shape[1], bool)
        for other in bag[: count - 1]:
            (root, sign), (other_root, other_sign) = claim.find(node), claim.find(other)
            if root == other_root:
                allowed &= spins[node] * spins[other] == sign * other_sign
            for hub, u, a, v, b in conflicts.get((min(node, other), max(node, other)), ()):
                if hub in spins:
                    allowed &= (spins[u] != a * spins[hub]) | (spins[v] != b * spins[hub])
        rows = rows[:, allowed]
    return dict(zip(bag, rows.astype(np.int64), strict=True))


class Tables:
    """Each bag has some edges, and messages that cancel. The sum of the minima is a bound.

    A row's *slack* is its distance from its table's minimum.
    """

    def __init__(self, claim: Claim, term: Any) -> None:
        self.claim, self.unit = claim, positive(term["unit"])
        self.conflicts = conflicts_of(claim, term["conflicts"])
        self.separators = [(integers(nodes), integers(rows)) for nodes, rows in term["separators"]]
        self.nodes = [integers(bag["nodes"]) for bag in term["bags"]]
        self.edges = [[*columns(bag["edges"])] for bag in term["bags"]]
        self.links = [
            [(integers([number])[0], integers(message)) for number, message in bag["messages"]]
            for bag in term["bags"]
        ]
        bags = range(len(self.nodes))
        require(not self.messages(bags), "the messages do not cancel")
        # With no row there is no state to bound.
        self.least = [int(min(self.rows(bag)[1].tolist(), default=LARGEST_NUMBER)) for bag in bags]

    def term(self) -> Term:
        edges = [(u, v, self.unit * w) for own in self.edges for u, v, w in own]
        return list(edges), self.unit * sum(self.least)

    def messages(self, bags: Iterable[int]) -> dict[int, list[int]]:
        """Their sums at each separator, where they do not cancel."""
        total = Remembered(lambda number: np.zeros(len(self.separators[number][1]), object))
        for number, message in (link for bag in bags for link in self.links[bag]):
            require(number >= 0 and len(message) == len(total[number]), "a bad message")
            total[number] += np.array(message, object)
        return {number: sums.tolist() for number, sums in total.items() if sums.any()}

    def received(self, number: int, message: list[int], spins: dict[int, Any]) -> Any:
        """A pattern has a bit for each node of the separator that differs from its first."""
        nodes, patterns = self.separators[number]
        require(len(nodes) <= LARGEST_BAG, "a separator is too large")
        by_pattern = np.zeros(1 << len(nodes), np.int64)
        by_pattern[patterns] = message
        return by_pattern[sum((spins[v] != spins[nodes[0]]) << i for i, v in enumerate(nodes))]

    def rows(self, bag: int) -> tuple[dict[int, Any], Any]:
        """The spins of each row, and its entry."""
        WATCH.get()(0)
        spins = rows_of(self.claim, self.nodes[bag], self.conflicts)
        require(largest_sum(self.edges[bag], self.links[bag]) < 2**62, "a table could overflow")
        entries = 0 * spins[self.nodes[bag][0]]
        for u, v, weight in self.edges[bag]:
            entries += weight * spins[u] * spins[v]
        for number, message in self.links[bag]:
            entries += self.received(number, message, spins)
        return spins, entries


def largest_sum(edges: Iterable[tuple[int, ...]], links: Iterable[tuple[int, list[int]]]) -> int:
    return sum(abs(w) for _, _, w in edges) + sum(max(map(abs, message)) for _, message in links)


def part_term(part: Any) -> tuple[Term, list[Claim | None]]:
    """A graph with a claim of its own. Its nodes may stand for any of ours, several for one."""
    edges, (least,) = [*columns(part["edges"])], integers([part["least"]])
    unit = positive(part.get("unit", 1))
    name = integers(part["nodes"]) if "nodes" in part else Remembered(int)
    term = [(name[u], name[v], unit * weight) for u, v, weight in edges], unit * least
    return (list(term[0]), term[1]), [new_claim(edges, least)]


def sides_term(term: Any) -> tuple[Term, list[Claim | None]]:
    """Separate graphs, each with two poles; a lowest state with all poles equal, and one opposite.

    A lowest state of all is one of each side. So each side is no lower than an edge between its
    poles that has those two energies.
    """
    edges, poles = [*columns(term["edges"])], [*columns(term["poles"])]
    name, side = integers(term["nodes"]), integers(term["sides"])
    own = defaultdict[int, list[tuple[int, ...]]](list)
    for u, v, weight in edges:
        require(min(u, v) >= 0 and 0 <= side[u] == side[v] < len(poles), "an edge joins two sides")
        own[side[u]].append((u, v, weight))
    claims, energies = list[Claim | None](), []
    for state, spins in zip((1, -1), map(integers, term["spins"]), strict=True):
        require({*spins} <= {-1, 1}, "a spin is neither -1 nor 1")
        for number, (p, q) in enumerate(poles):
            is_own = min(p, q) >= 0 and side[p] == side[q] == number
            require(is_own and spins[p] * spins[q] == state, "the poles of a side are wrong")
        energies.append([energy_of(own[number], spins) for number in range(len(poles))])
        tied = new_claim(edges, sum(energies[-1])).tied((p, q, state) for p, q in poles)
        claims += contract(tied, None) if tied else [None]
    least = 0
    for (p, q), equal, opposite in zip(poles, *energies, strict=True):
        edges.append((p, q, (opposite - equal) // 2))
        least += (opposite + equal) // 2
    return ([(name[u], name[v], weight) for u, v, weight in edges], least), claims


def taken_off(claim: Claim, scale: int, terms: list[Term]) -> tuple[Weights, int]:
    """The edges that these terms leave of the scaled energy, and their most below the target."""
    taken = ((u, v, -weight) for edges, _ in terms for u, v, weight in edges)
    scaled = ((u, v, scale * weight) for u, v, weight in (claim.edges() if scale else ()))
    left, constant = claim.merged(itertools.chain(scaled, taken))
    most = scale and scale * claim.highest_below_target()
    return left, most - constant - sum(least for _, least in terms)


# Rules. Each returns the claims that imply the given one, the first to be settled first.
def add_terms(claim: Claim, step: Any) -> list[Claim | None]:
    """Take terms off the energy. Each edge that is left costs at least minus its magnitude.

    If that is short of the target, pairs can be fixed whose other state would make up the
    difference, or squares be limited; or what is left becomes a claim. With a scale of 0, the terms
    contradict each other.
    """
    require((scale := integers([step["scale"]])[0]) >= 0, "the scale is negative")
    opened = [*map(part_term, step.get("parts", ())), *map(sides_term, step.get("sides", ()))]
    terms, own = [term for term, _ in opened], [claim for _, claims in opened for claim in claims]
    terms += [Tables(claim, term).term() for term in step.get("tables", ())]
    for nodes, rows, prices in step.get("squares", ()):
        terms.append(square_term(integers(nodes), [*map(integers, rows)], integers(prices)))
    for kind, term_of in (("cycles", cycle_terms), ("moats", moat_term), ("grams", gram_term)):
        terms += map(term_of, step.get(kind, ()))
    terms += (row_term(claim, *priced) for priced in columns(step.get("rows", ())))
    left, most = taken_off(claim, scale, terms)
    room = most + sum(map(abs, left.values()))
    if "rest" in step:
        return [*own, Claim(left, most + 1)]
    if "fix" in step:
        return [*own, fixed(claim, step, left, room) if room >= 0 else None]
    if "limit" in step:
        return [*own, limited(claim, step, room) if room >= 0 else None]
    require(room < 0, f"the terms fall short of the target by {Fraction(room + 1, scale or 1)}")
    return own


def fixed(claim: Claim, step: Any, left: Weights, room: int) -> Claim | None:
    """Below the target, the terms and edges together are at most ``room`` above their least."""
    narrower = replace(claim, ties=dict(claim.ties))
    is_firm = firm_pairs(step["grams"][0], step["inverse"], room) if "inverse" in step else None
    for u, v, state in columns(step["fix"]):
        (a, a_sign), (b, b_sign) = narrower.find(u), narrower.find(v)
        if a != b or a_sign * b_sign != state:
            (a, a_sign), (b, b_sign) = claim.find(u), claim.find(v)
            weight = left.get((min(a, b), max(a, b)), 0) * a_sign * b_sign
            holds = is_firm(u, v, state) if is_firm else 2 * -state * weight > room
            require(holds, f"the edge {u}-{v} cannot be fixed")
            if not narrower.tie(u, v, state):
                return None
    return narrower


def limited(claim: Claim, step: Any, room: int) -> Claim:
    """No square is more than ``room`` above its least. That limits its sum both ways: two rows."""
    rows = list[Term]()
    for number, place in map(integers, step["limit"]):
        nodes, sums, prices = step["squares"][number]
        is_odd = sum(sums[place]) % 2
        most = math.isqrt(room // prices[place] + is_odd)
        for sign in (2, -2):
            edges = [(u, nodes[-1], sign * a) for u, a in zip(nodes, sums[place], strict=True)]
            rows.append((list(edges), -2 * (most - (most - is_odd) % 2)))
    return replace(claim, rows=(*claim.rows, *rows))


def firm_pairs(term: Any, inverse: Any, room: int) -> Callable[[int, int, int], bool]:
    """By Cauchy and Schwarz, ``(c @ s) ** 2 <= |z|^2 |factor @ s|^2`` for c = z @ factor.

    With z from a rough inverse, c is small but at the pair, whose other state would break that.
    """
    place, unit = {node: i for i, node in enumerate(term["nodes"])}, term["unit"]
    factor, rows = matrix(term["factor"], len(term["nodes"])), matrix(inverse, len(term["factor"]))

    def is_firm(u: int, v: int, state: int) -> bool:
        require(u != v and state in (-1, 1), "a pair is malformed")
        z = rows[place[u]] - state * rows[place[v]]
        c = (z @ factor).tolist()
        a, b = c[place[u]], c[place[v]]
        least = max(abs(a - state * b) - (sum(map(abs, c)) - abs(a) - abs(b)), 0)
        return bool(unit * least**2 > room * sum(x * x for x in z.tolist()))

    return is_firm


def split(claim: Claim, step: Any) -> list[Claim | None]:
    u, v = integers(step["nodes"])
    return [claim.tied([(u, v, 1)]), claim.tied([(u, v, -1)])]


def branch(claim: Claim, step: Any) -> list[Claim]:
    """A row fails or holds. If the first claim is soon settled, the row is a cut."""
    edges, (least,) = [*columns(step["edges"])], integers([step["least"]])
    simple = new_claim(edges, least)
    most = simple.highest_below_target() + least - simple.target
    opposite: Term = [(u, v, -weight) for u, v, weight in edges], -most
    return [replace(claim, rows=(*claim.rows, row)) for row in (opposite, (edges, least))]


def propagate(claim: Claim, step: Any) -> list[Claim | None]:
    """Row by row, tie each edge whose other state would take more than the row can spare."""
    claim = replace(claim, ties=dict(claim.ties))
    for number in integers(step["rows"]):
        edges, least = row_term(claim, number, 1)
        weights, constant = claim.merged(edges)
        spare = constant + sum(map(abs, weights.values())) - least
        forced = ((u, v, 1 if w > 0 else -1) for (u, v), w in weights.items() if 2 * abs(w) > spare)
        if spare < 0 or not all(claim.tie(*triple) for triple in forced):
            return [None]
    return [claim]


def tie_dominant(claim: Claim, step: Any) -> list[Claim | None]:
    """Every lowest state satisfies an edge that outweighs all others at one of its ends."""
    require(not claim.rows, "the claim has rows")
    total = claim.strengths()
    heavy = [(u, v, w) for u, v, w in claim.edges() if 2 * abs(w) > min(total[u], total[v])]
    return [claim.tied((u, v, -1 if weight > 0 else 1) for u, v, weight in heavy)]


def contract(claim: Claim, step: Any) -> list[Claim]:
    """Tied nodes become the lowest of them."""
    weights, constant = claim.merged(claim.edges())
    return [Claim(weights, claim.target - constant)]


def rename(claim: Claim, step: Any) -> list[Claim]:
    """``s[v] = signs[v] * t[nodes[v]]``. Only tied nodes share a name, so no state is lost."""
    name = integers(step["nodes"])
    sign = integers(step["signs"]) if "signs" in step else [1] * len(name)
    first = dict[int, tuple[int, int]]()
    for node in claim.strengths():
        root, own = claim.find(node)
        require(sign[node] in (-1, 1), "a sign is neither -1 nor 1")
        mine = root, own * sign[node]
        require(
            first.setdefault(name[node], mine) == mine, f"node {node} is not tied as it is named"
        )
    edges = ((name[u], name[v], weight * sign[u] * sign[v]) for u, v, weight in claim.edges())
    return [new_claim(edges, claim.target)]


def persist(claim: Claim, step: Any) -> list[Claim | None]:
    """Roof duality: some lowest state has these spins, with the first of them held.

    Flip those that differ. That may cost each one's other edges, but gains the satisfied edges to
    the rest. A flow from the first along satisfied edges shows that these weigh as much.
    """
    require(not claim.ties and not claim.rows, "the claim has ties or rows")
    spins, surplus = dict(columns(step["spins"])), Counter[int]()  # type: ignore[arg-type, var-annotated]
    flows, (hub, *others) = Weights(), spins
    for u, v, flow in columns(step["flows"]):
        flows[min(u, v), max(u, v)] = flow if u < v else -flow
    for u, v, weight in claim.edges():
        if weight * spins.get(u, 0) * spins.get(v, 0) < 0:
            require(abs(flow := flows.get((u, v), 0)) <= abs(weight), "a flow exceeds its edge")
            surplus.update({u: -flow, v: flow})
        else:
            surplus.update({u: -abs(weight), v: -abs(weight)})
    require(all(surplus[node] >= 0 for node in others), "the flow does not reach a node")
    require({*spins.values()} <= {-1, 1}, "a spin is neither -1 nor 1")
    return [claim.tied((hub, node, spins[hub] * spins[node]) for node in others)]


class Neighbours:
    """A graph that loses one node after another, and keeps its least energy."""

    def __init__(self) -> None:
        self.weights = defaultdict[int, dict[int, int]](dict)
        self.strength, self.constant = Counter[int](), 0

    def add(self, u: int, v: int, weight: int) -> None:
        if u == v:
            self.constant += weight
            return
        old = self.weights[u].get(v, 0)
        for a, b in (u, v), (v, u):
            self.strength[a] += abs(old + weight) - abs(old)
            self.weights[a][b] = old + weight
            if not old + weight:
                del self.weights[a][b]

    def take(self, node: int) -> list[tuple[int, int]]:
        spokes = [*self.weights[node].items()]
        for other, weight in spokes:
            self.add(node, other, -weight)
        return spokes

    def minimise(self, node: int) -> None:
        """Its best spin gives ``-|a s + b t + c u|``, which is a constant and three edges."""
        require(len(spokes := self.take(node)) <= 3, f"node {node} has more than three edges")
        total = sum(weight for _, weight in spokes)
        turned = [-abs(total - 2 * weight) for _, weight in spokes + [(0, 0)] * (3 - len(spokes))]
        mean, remainder = divmod(sum(turned) - abs(total), 4)
        require(not remainder, f"node {node} needs a larger scale")
        self.constant += mean
        for i, j in itertools.combinations(range(len(spokes)), 2):
            self.add(spokes[i][0], spokes[j][0], (turned[3 - i - j] - abs(total)) // 2 - mean)

    def gain(self, flipped: set[int], known: dict[int, int]) -> int:
        """Half of what a flip of these nodes saves at least, in a state with the known spins."""
        total = 0
        for u in flipped:
            total -= self.strength[u]
            for v, spin in known.items():
                weight = self.weights[u].get(v, 0)
                total += abs(weight) + (0 if v in flipped else weight * known[u] * spin)
        return total

    def exchange(self, gone: int, stays: int, state: int, *helpers: int) -> None:
        """A lowest state that breaks this tie has a flip that mends it and costs nothing.

        The cases are the helpers' spins. One in which a single flip gains is no lowest state.
        """
        require(state in (-1, 1) and len({gone, stays, *helpers}) == 2 + len(helpers), "a bad move")
        cases = [{gone: 1, stays: -state}]
        for node in helpers:
            cases = [case | {node: spin} for case in cases for spin in (1, -1)]
            cases = [c for c in cases if max(self.gain({node}, c), self.gain({gone}, c)) <= 0]
            require(len(cases) <= 2, "a move has too many cases")
        flips = [{end, *more} for more in ((), helpers[:1]) for end in (gone, stays)]
        for case in cases:
            require(any(self.gain(flip, case) >= 0 for flip in flips), f"node {gone} is not tied")
        for other, weight in self.take(gone):
            self.add(stays, other, state * weight)


def reduce(claim: Claim, step: Any) -> list[Claim]:
    """Each move removes a node: by minimising over it, or by tying it to another."""
    require(not claim.ties, "the claim has ties")
    scale, graph = positive(step["scale"]), Neighbours()
    for u, v, weight in claim.edges():
        graph.add(u, v, scale * weight)
    for move in map(integers, step["moves"]):
        WATCH.get()(0)
        if len(move) == 1:
            graph.minimise(*move)
        else:
            graph.exchange(*move)
    weights = {(u, v): w for u, own in graph.weights.items() for v, w in own.items() if u < v}
    return [Claim(weights, scale * claim.highest_below_target() + 1 - graph.constant)]


def eliminate(claim: Claim, step: Any) -> list[Claim]:
    """Minimise over one node after another. The last is +1, since a flip of all costs nothing."""
    (claim,), order = contract(claim, step), integers(step["order"])
    place = {node: i for i, node in enumerate(order)}
    require(len(place) == len(order) and place.keys() >= claim.strengths().keys(), "a bad order")
    unit = math.gcd(*claim.weights.values()) or 1
    total = sum(map(abs, claim.weights.values())) // unit
    require(total < 2**63, "a table could overflow")
    kind = np.min_scalar_type(-total - 1)  # each entry is a sum of distinct weights
    buckets = defaultdict[int, list[tuple[list[int], Any]]](list)  # tables, each with its axes
    for u, v, weight in claim.edges():
        early, late = sorted((place[u], place[v]))
        pair = np.array([1, -1], kind) * (weight // unit)
        is_last = late == len(order) - 1
        buckets[early].append(
            ([early], pair) if is_last else ([late, early], np.stack([pair, -pair]))
        )
    least = entries = held = 0
    for now in range(len(order) - 1):
        if tables := sorted(buckets.pop(now, []), key=lambda table: len(table[0])):
            size = 2 ** len({node for axes, _ in tables for node in axes} - {now})
            entries, held = entries + size, held + size * kind.itemsize
            require(
                entries <= MOST_ENTRIES and 3 * held <= MOST_TABLE_BYTES, "the order is too wide"
            )
            WATCH.get()(held + 3 * size * kind.itemsize)
            scope, table = minimum_over(now, tables)
            held -= sum(own.nbytes for axes, own in tables if len(axes) > 2)
            held -= table.nbytes if len(scope) <= 2 else 0
            if scope:
                buckets[min(scope)].append((scope, table))
            else:
                least += int(table)
    require(unit * least >= claim.target, f"a state is {claim.target - unit * least} too low")
    return []


def minimum_over(now: int, tables: list[tuple[list[int], Any]]) -> tuple[list[int], Any]:
    """Of the sum of these tables, of which the last is the largest; and its axes.

    Their order is for speed alone: numpy wants long runs of entries, so the last axes stay put.
    """
    kept, run = tables[-1][0], 8
    if now in kept[-run:]:
        kept = sorted(kept)
    new = sorted({node for axes, _ in tables for node in axes} - {*kept})
    scope = [node for node in new + kept if node != now]

    def aligned(axes: list[int], table: Any) -> Any:
        moved = table.transpose([axes.index(node) for node in [now, *scope] if node in axes])
        return moved.reshape([2] + [2 if node in axes else 1 for node in scope])

    *small, large = (aligned(*table) for table in tables)
    inner = [2 if axis >= len(scope) - run else 1 for axis in range(len(scope))]
    others = sum(small, np.zeros([2] + [1] * len(scope), large.dtype)) + np.zeros(
        inner, large.dtype
    )
    plus = np.asarray(np.add(large[0], others[0], order="C"))
    return scope, np.minimum(plus, np.add(large[1], others[1], order="C"), out=plus)


class Sweep:
    """Dynamic programming along an order, over the states whose tables have little slack.

    A partial state's slack is the sum of each table's least slack that agrees with it. Of those
    that agree on all spins that later costs and conflicts depend on, the cheapest completes as well
    as any. So if a cheapest state is within the budget, one of its cost is left at the end.
    """

    def __init__(self, tables: Tables, order: list[int]) -> None:
        self.tables, self.order = tables, order
        self.place = {node: i for i, node in enumerate(order)}
        require(len(self.place) == len(order), "a bad order")
        self.bags = [sorted(nodes, key=self.place.__getitem__) for nodes in tables.nodes]
        # The first node is +1, so a bag begins with its first other node.
        self.begin = [self.place[bag[bag[0] == order[0]]] for bag in self.bags]

    def least_slacks(self, bag: int, budget: int) -> list[Any]:
        """For each k, by the first k spins in binary. All above the budget count as one more."""
        spins, entries = self.tables.rows(bag)
        row = sum((spins[node] < 0) << i for i, node in enumerate(reversed(self.bags[bag])))
        levels = [np.full(1 << len(self.bags[bag]), budget + 1, np.int64)]
        levels[0][row] = levels[0][~row] = np.minimum(entries - self.tables.least[bag], budget + 1)
        while len(levels[0]) > 1:
            levels.insert(0, np.minimum(levels[0][::2], levels[0][1::2]))
        return levels

    def cheapest(
        self, bags: list[int], edges: Weights, borders: dict[int, Any], budget: int, ahead: Any
    ) -> int | None:
        """None if no state is left. The costs are the edges and the separators' messages.

        ``ahead[i]`` is no more than the slack of those of the bags that begin at place i or later.
        """
        tables, place = self.tables, self.place
        triples = [(u, v, weight) for (u, v), weight in edges.items()]
        size = max(largest_sum(triples, borders.items()), (budget + 1) * len(bags))
        require(size < 2**62, "a sweep could overflow")
        holders, due = defaultdict[int, list[int]](list), defaultdict[int, list[Any]](list)
        scopes = [[u, v] for u, v in edges] + [tables.separators[n][0] for n in borders]
        for scope, cost in zip(scopes, [*edges.values(), *borders.items()], strict=True):
            due[max(place[node] for node in scope)].append((scope, cost))
        for bag in bags:
            for node in self.bags[bag]:
                holders[node].append(bag)
            for pair in itertools.combinations(sorted(self.bags[bag]), 2):
                scopes += ([hub, *pair] for hub, *_ in tables.conflicts.get(pair, ()))
        in_key, needed = (
            self.last_places(scopes),
            self.last_places(scopes + [self.bags[b] for b in bags]),
        )
        levels = Remembered(lambda bag: self.least_slacks(bag, budget))
        bits = {self.order[0]: np.zeros(1, np.uint8)}  # 1 for the spin -1
        cost, slack = np.zeros(1, np.int64), np.zeros(1, np.int64)
        require(not due[0], "a cost has one node")
        for now in sorted({place[node] for node in needed} - {0}):
            node = self.order[now]
            WATCH.get()(len(cost) * (4 * len(bits) + 100))
            slack = np.stack([slack, slack])
            for bag in holders[node]:
                k = self.bags[bag].index(node)
                row = binary([bits[earlier] for earlier in self.bags[bag][:k]], len(cost))
                rises = levels[bag][k + 1].reshape(-1, 2).T - levels[bag][k]
                slack += rises.take(row, axis=1)
                if node == self.bags[bag][-1]:
                    del levels[bag]
            own, parent = np.nonzero(slack <= budget - ahead[now + 1])
            if not len(parent):
                return None
            cost, slack = cost[parent], slack[own, parent]
            live = {v: column.take(parent) for v, column in bits.items() if in_key.get(v, 0) >= now}
            live[node] = own.astype(np.uint8)
            for scope, item in due[now]:
                if type(item) is int:
                    cost += np.array([item, -item]).take(live[scope[0]] ^ live[scope[1]])
                else:
                    cost += tables.received(item[0], item[1], live)
            key = [column for v, column in live.items() if in_key.get(v, 0) > now]
            best = cheapest_of_each(key, cost, slack) if len(key) < len(live) else slice(None)
            cost, slack, parent = cost[best], slack[best], parent[best]
            bits = {v: column.take(parent) for v, column in bits.items() if needed.get(v, 0) > now}
            bits[node] = live[node][best]
        return int(cost.min())

    def last_places(self, scopes: list[list[int]]) -> dict[int, int]:
        """For each node, where the last of its scopes ends."""
        last = dict[int, int]()
        for scope in scopes:
            end = max(self.place[node] for node in scope)
            last.update({node: max(end, last.get(node, 0)) for node in scope})
        return last

    def nest(self, bags: list[int], dolls: Any) -> Any:
        """A *doll* is those of the bags that begin at some place or later, and its least slack.

        Its tables add up to its edges and the messages that do not cancel.
        """
        ahead, last = np.zeros(len(self.order) + 1, object), len(self.order)
        for first, least in columns(dolls):
            require(0 < first < last and least > 0, "the dolls do not grow")
            doll = [bag for bag in bags if self.begin[bag] >= first]
            edges = new_claim((edge for bag in doll for edge in self.tables.edges[bag]), 0).weights
            found = self.cheapest(doll, edges, self.tables.messages(doll), least - 1, ahead)
            require(found is None, f"the doll from place {first} has less slack")
            ahead[: first + 1], last = np.maximum(ahead[: first + 1], least), first
        return ahead


def binary(bits: list[Any], count: int, kind: Any = np.uint16) -> Any:
    number = np.zeros(count, kind)
    for bit in bits:
        number += number
        number |= bit
    return number


def cheapest_of_each(key: list[Any], cost: Any, slack: Any) -> Any:
    """One state for each value of these bits. Of equal ones, that with most slack ends soonest."""
    words = [binary(key[i : i + 64], len(cost), np.uint64) for i in range(0, len(key), 64)]
    order = np.lexsort([-slack, cost, *words])
    is_first = np.arange(len(order)) == 0
    for word in words:
        is_first[1:] |= np.diff(word[order]) != 0
    return order[is_first]


def sweep(claim: Claim, step: Any) -> list[Claim]:
    """A lowest state below the target leaves the tables little slack. No such state is found.

    *Nests* of dolls on separate bags bound the slack that lies ahead of each place.
    """
    require(not claim.ties, "the claim has ties")
    tables = Tables(claim, step["tables"])
    left, most = taken_off(claim, positive(step["scale"]), [tables.term()])
    budget, search = (
        (most + sum(map(abs, left.values()))) // tables.unit,
        Sweep(tables, integers(step["order"])),
    )
    ahead, unused = np.zeros(len(search.order) + 1, object), set(range(len(search.bags)))
    for nest in step["nests"]:
        require(unused >= (bags := {*integers(nest["bags"])}), "two nests share a bag")
        ahead, unused = ahead + search.nest(sorted(bags), nest["dolls"]), unused - bags
    if budget >= ahead[0]:
        least = search.cheapest([*range(len(search.bags))], claim.weights, {}, budget, ahead)
        require(least is None or least >= claim.target, "a state is too low")
    return []


def in_bits(claim: Claim, hub: int, on: Any) -> tuple[Counter[int], Weights, int]:
    """Costs of bits and of pairs, and the most that they add up to in a state below the target.

    A node's bit is 1 if its spin is ``on[node]`` times the hub's.
    """
    single, pair, constant = Counter[int](), Weights(), 0
    for u, v, weight in claim.edges():
        require(all(on[x] in (-1, 1) for x in {u, v} - {hub}), "a spin is neither -1 nor 1")
        if hub in (u, v):
            single[u + v - hub] += 2 * weight * on[u + v - hub]
            constant -= weight * on[u + v - hub]
        else:
            pair[u, v] = 4 * (weight := weight * on[u] * on[v])
            single.update({u: -2 * weight, v: -2 * weight})
            constant += weight
    return single, pair, claim.highest_below_target() - constant


def independent(claim: Claim, step: Any) -> list[Claim]:
    """If each pair costs what one of its bits gains, some lowest state has no pair at all.

    It has one bit at most of each clique of pairs, so prices on cliques that cover the gains bound
    it. The search splits on the bits that no such cover of too little gain reaches.
    """
    single, pair, most = in_bits(claim, integers([step["hub"]])[0], integers(step["on"]))
    order = integers(step["order"])
    require(sorted(order) == sorted(v for v in single if single[v] < 0), "a bad order")
    place, gains, around = (
        {v: i for i, v in enumerate(order)},
        [-single[v] for v in order],
        Counter[int](),
    )
    for (u, v), cost in pair.items():
        require(cost >= max(0, -max(single[u], single[v])), f"nodes {u} and {v} have no conflict")
        if u in place and v in place:
            around.update({place[u]: 1 << place[v], place[v]: 1 << place[u]})
    waiting = [((1 << len(order)) - 1, -most)]  # the bits that are allowed, and the gain to reach
    while waiting:
        WATCH.get()(0)
        allowed, wanted = waiting.pop()
        require(wanted > 0, "a state is too low")
        left, total, paid = allowed, 0, Counter[int]()
        while fitting := left:
            clique = list[int]()
            while fitting:
                clique.append((fitting & -fitting).bit_length() - 1)
                fitting &= around[clique[-1]]
            total += (price := min(gains[v] - paid[v] for v in clique))
            for v in clique:
                paid[v] += price
                left ^= (paid[v] == gains[v]) << v
                if paid[v] == gains[v] and total >= wanted:
                    waiting.append((allowed & ~left & ~around[v] ^ 1 << v, wanted - gains[v]))
    return []


def assign(claim: Claim, step: Any) -> list[Claim]:
    """Some lowest state is a permutation matrix of bits, and none of those is below the target."""
    (hub,), cells = integers([step["hub"]]), [*map(integers, step["matrix"])]
    size, lines = len(cells), [*cells, *map(list, zip(*cells, strict=True))]
    number = {node: i for i, node in enumerate(itertools.chain(*cells))}
    require(len(lines) == 2 * size and len(number) == size**2 and hub not in number, "a bad matrix")
    WATCH.get()(40 * size**5)
    costs, pairs, most = in_bits(claim, hub, defaultdict(lambda: 1))
    single: Any = np.zeros(size**2, object)
    pair: Any = np.zeros((size**2, size**2), object)
    single[[number[v] for v in costs]] = [*costs.values()]
    for (u, v), cost in pairs.items():
        pair[number[u], number[v]] = pair[number[v], number[u]] = cost
    known, penalties = (
        {(frozenset(e), least) for e, least in claim.rows},
        integers(step["penalties"]),
    )
    for line, penalty in zip(lines, penalties, strict=True):
        own = np.array([number[v] for v in line])  # take off 2 * penalty * (sum - 1) ** 2
        pair[own[:, None], own] -= 4 * penalty * (own[:, None] != own).astype(object)
        single[own], most = single[own] + 2 * penalty, most + 2 * penalty
        sides = {(frozenset((v, hub, 2 * a) for v in line), a * (4 - 2 * size)) for a in (1, -1)}
        require(not known or sides <= known, "a line is no row of the claim")
    single, pair = single.reshape(size, size), pair.reshape([size] * 4)
    require(known or mending(single, pair) <= 4 * min(penalties), "the penalties are too weak")
    # In 64 bits, rounded down, and with half of each pair's cost in each of its two entries.
    top = max(abs(single).max(), abs(pair).max(), 1)
    single, pair = ((own * 2**40 // top).astype(np.int64) for own in (2 * single, pair))
    no_permutation(single, pair, most * 2**41 // top)
    return []


def mending(single: Any, pair: Any) -> int:
    """Twice what it costs at most to make a permutation of a state, for each miss of a line.

    With k misses in all, take out at most k bits until no line has two, and add at most k / 2.
    """
    taking_out = -(single + np.minimum(pair, 0).sum(axis=(2, 3))).min()
    dearest = [np.maximum(pair, 0).max(axis=axis).sum(axis=2) for axis in (2, 3)]
    return int(2 * max(taking_out, 0) + max((single + np.minimum(*dearest)).max(), 0))


def reduced(matrices: Any) -> Any:
    """Takes the least entry off each row and then each column. A permutation has one of each."""
    total = 0
    for axis in (-1, -2):
        matrices -= (least := matrices.min(axis=axis, keepdims=True))
        total += least.sum(axis=(-1, -2))
    return total


def no_permutation(single: Any, pair: Any, most: int) -> None:
    """Moves cost about as Hahn and Grant do, which raises no permutation's total, and splits.

    Then no cost is negative, so a choice that costs more than ``most`` is out.
    """
    WATCH.get()(0)
    if (size := len(single)) == 1:
        require(int(single[0, 0]) > most, "a state is too low")
        return
    other = ~np.eye(size, dtype=bool)
    can_meet = other[:, None, :, None] & other[None, :, None, :]
    while True:
        partners = pair[can_meet].reshape(size, size, size - 1, size - 1)
        single += reduced(partners)
        most -= (gain := int(reduced(single)))
        if most < 0 or 20 * gain <= most:
            break
        pair[can_meet] = (partners + (single // (size - 1))[:, :, None, None]).ravel()
        pair, single = (pair + pair.transpose(2, 3, 0, 1)) // 2, single % (size - 1)
    pair[can_meet] = partners.ravel()
    i = int(np.maximum(float(most) - single, 0).sum(axis=1).argmin())
    for p in np.flatnonzero([cost <= most for cost in single[i].tolist()]):
        own = (single + pair[i, p] + pair[:, :, i, p])[np.ix_(other[i], other[p])]
        rest = pair[np.ix_(other[i], other[p], other[i], other[p])]
        no_permutation(own, rest, most - int(single[i, p]))


Rule = Callable[[Claim, Any], Sequence[Claim | None]]
_RULES: list[Rule] = [
    add_terms,
    split,
    branch,
    propagate,
    tie_dominant,
    contract,
    rename,
    persist,
    reduce,
    eliminate,
    sweep,
    independent,
    assign,
]
RULES = {rule.__name__: rule for rule in _RULES}


@dataclass(frozen=True)
class Model:
    """``offset + sum(w * s[u] * s[v])`` on the named variables and one more spin, which is +1.

    Only states that obey ``ties`` and ``rows`` count. A row is a weight for some bits
    ``(1 + s) / 2``, and the least that they may add up to.
    """

    names: Sequence[str]
    terms: Sequence[tuple[int, int, Fraction]]
    offset: Fraction = Fraction(0)
    ties: Sequence[tuple[int, int, int]] = ()
    rows: Sequence[tuple[dict[int, Fraction], Fraction]] = ()

    @classmethod
    def of(cls, kind: str, names: Sequence[str], lines: Iterable[tuple[int, int, Any]]) -> Model:
        """For maxcut the energy is minus the cut. For qubo, x = (1 + s) / 2."""
        terms, one = [], len(names)
        for u, v, weight in ((u, v, Fraction(weight)) for u, v, weight in lines):
            if kind == "maxcut":
                terms += [(u, v, weight / 2), (one, one, -weight / 2)]
            elif kind in ("ising", "spinglass"):
                terms.append((u, one if u == v else v, weight if kind == "ising" else -weight))
            else:
                share = weight / (2 if kind == "qubo-symmetric" and u != v else 4)
                terms += [(a, b, share) for a in (u, one) for b in (v, one)]
        return cls(names, terms)


@dataclass(frozen=True)
class Verdict:
    """A state has ``energy``, and none is below ``lower_bound``. If ``optimal``, the two differ by
    the rounding of the weights alone, and by no more than ``tolerance``.

    The energy is infinite if no state is known that obeys the rows, and the bound if there is none.
    """

    energy: Fraction | float
    lower_bound: Fraction | float
    tolerance: Fraction
    optimal: bool


def rounding_of(sizes: list[int]) -> Fraction:
    """The most that terms of these magnitudes lose on their way into 64-bit integers."""
    total, common = sum(sizes), math.gcd(*sizes)
    if total <= EXACT_UP_TO * (common & -common):  # a power of two divides out exactly
        return Fraction(0)
    return min(len(sizes) * (max(sizes) * OF_LARGEST + total * OF_SUM), total * MOST_ROUNDING)


def towers(sizes: list[int]) -> list[tuple[int, int]]:
    """Each place in a sorted list from which on it towers, with the sum of what lies before."""
    places = enumerate(zip(sizes[1:], itertools.accumulate(sizes), strict=False), 1)
    return [(place, below) for place, (size, below) in places if size > TOWERING * below]


def allowances(model: Model) -> tuple[Fraction, Fraction]:
    """The rounding that a certificate may have, and the part of it that an optimum may.

    Towering weights that can all be satisfied at once need no room, so they are no excuse for
    losing the others. Only a few small terms, up to a quarter, may be the dust of floats.
    """
    scale = math.lcm(*{weight.denominator for _, _, weight in model.terms})
    terms = [(u, v, w.numerator * (scale // w.denominator)) for u, v, w in model.terms if u != v]
    most = for_optimum = rounding_of([abs(weight) for _, _, weight in terms])
    sizes = sorted(abs(weight) for _, _, weight in terms if weight)
    if most and any(4 * place > len(sizes) for place, _ in towers(sizes)):
        edges = sorted(new_claim(terms, 0).edges(), key=lambda edge: abs(edge[2]))
        sizes = [abs(weight) for _, _, weight in edges]
        for place, below in towers(sizes):
            hard = [(u, v, -1 if weight > 0 else 1) for u, v, weight in edges[place:]]
            satisfied = Claim({}, 0).tied([*model.ties, *hard])
            if satisfied and len(model.names) - len(satisfied.ties) > FEW_SPINS:
                for_optimum = min(most, rounding_of(sizes[:place] + [2 * below] * len(hard)))
                break
    return most / scale, for_optimum / scale


def first_claim(model: Model, header: Any) -> tuple[Claim | None, Verdict]:
    """The file's graph times its unit is the model, but for rounding that the bound allows for."""
    require(header["format"] == FORMAT, "this is no crosscut certificate")
    require(header["version"] in (1, VERSION), f"this checker reads format versions 1 to {VERSION}")
    names, n = header["names"], len(model.names)
    require(sorted(names) == sorted(model.names), "it is for a model with other variables")
    # Any one-to-one match of the variables is sound.
    theirs, ours = (
        sorted(range(n), key=list(labels).__getitem__) for labels in (names, model.names)
    )
    node = dict(zip([*ours, n], [*theirs, n], strict=True))
    unit, declared = (fraction(header[key]) for key in ("unit", "rounding"))
    spins, (target,) = [*integers(header["spins"]), 1], integers([header["bound"]])
    rows = [({node[v]: a for v, a in weights.items()}, least) for weights, least in model.rows]
    require(unit > 0 and len(spins) == n + 1 and {*spins} <= {-1, 1}, "a bad unit or state")
    claim = new_claim(columns(header["edges"]), target)
    ties = [(node[u], node[v], state) for u, v, state in model.ties]
    require(all(spins[u] * spins[v] == state for u, v, state in ties), "the state breaks a tie")

    exact, offset = defaultdict[tuple[int, int], Fraction](Fraction), model.offset
    for u, v, weight in model.terms:
        if u == v:
            offset += weight
        else:
            exact[min(node[u], node[v]), max(node[u], node[v])] += weight
    require(exact.keys() >= claim.weights.keys(), "it has an edge that the model has not")
    energy = offset + sum(w * spins[u] * spins[v] for (u, v), w in exact.items())
    rounding = lowered = Fraction(0)
    for pair, weight in exact.items():
        if rest := weight - unit * claim.weights.get(pair, 0):
            # A towering weight may be lowered. That costs nothing in a state that satisfies it.
            is_lowered = header["lowered"] is True and abs(rest) > declared and rest * weight > 0
            lowered, rounding = (
                lowered + abs(rest) * is_lowered,
                rounding + abs(rest) * (not is_lowered),
            )
    most, for_optimum = allowances(model) if rounding else (rounding, rounding)
    require(rounding <= most, "it is for a model with other weights")
    tolerance = 2 * min(rounding, for_optimum)
    lower_bound = offset + unit * claim.target - rounding - lowered
    is_tight = energy_of(claim.edges(), spins) == claim.target
    is_optimal = is_tight and energy - lower_bound <= tolerance
    verdict = Verdict(energy, lower_bound, tolerance, is_optimal)
    if any(sum(a for v, a in row.items() if spins[v] > 0) < least for row, least in rows):
        is_empty = claim.target > sum(map(abs, claim.weights.values()))
        verdict = Verdict(math.inf, math.inf if is_empty else lower_bound, tolerance, False)
    tied = claim.tied(ties)
    if rows and tied:
        return replace(tied, rows=tuple(implied(rows, row, n) for row in header["rows"])), verdict
    return tied and contract(tied, None)[0], verdict


def implied(rows: Sequence[tuple[dict[int, Fraction], Fraction]], listed: Any, hub: int) -> Term:
    """A file's row on bits, as four times itself in spins.

    It is one of the model's, in some unit and rounded: all bits that break it break that one.
    """
    nodes, weights, least, number, unit = listed
    own = dict(zip(nodes, weights, strict=True))
    require(all(type(x) is int for x in [*own, *weights, least]), "a row is malformed")
    require(all(0 <= v < hub for v in own) and (unit := fraction(unit)) > 0, "a row is malformed")
    theirs, limit = rows[number]
    slip = sum(max(theirs.get(v, 0) - unit * own.get(v, 0), 0) for v in {*own, *theirs})
    is_idle = least <= sum(min(a, 0) for a in own.values())
    require(is_idle or slip + unit * (least - 1) < limit, "it is for a model with other rows")
    return [(v, hub, 2 * a) for v, a in own.items()], 4 * least - 2 * sum(own.values())


def fraction(pair: Any) -> Fraction:
    """From a numerator and a denominator in hexadecimal, which may be long."""
    numerator, denominator = (int(digits, 16) for digits in pair if len(digits) < 10_000)
    return Fraction(numerator, denominator)


def records(path: str | os.PathLike[str]) -> Iterator[Any]:
    def no_float(text: str) -> NoReturn:
        raise Refusal(f"{text[:20]} is no integer")

    with open(path, "rb") as file, gzip.open(file) as stream:
        size = max(os.fstat(file.fileno()).st_size, 1)
        while line := stream.readline(LONGEST_LINE):
            require(line.endswith(b"\n"), f"a line is cut off, or longer than {LONGEST_LINE} bytes")
            require(stream.tell() <= MOST_BYTES, f"it unpacks to more than {MOST_BYTES} bytes")
            share = file.tell() / size if file.seekable() else None
            WATCH.get()(20 * len(line), share)  # about what its lists and a rule's dicts take
            yield json.loads(line, parse_float=no_float, parse_constant=no_float)


@contextmanager
def refusing(where: Callable[[], str]) -> Iterator[None]:
    """Names the place of a refusal, and takes whatever a malformed file raises for one."""
    try:
        yield
    except Refusal as error:
        raise Refusal(f"{where()}: {error}") from None
    except (
        *(ArithmeticError, AttributeError, LookupError, RecursionError, TypeError),
        *(ValueError, StopIteration, EOFError, gzip.BadGzipFile, zlib.error),
    ) as error:
        raise Refusal(f"{where()}: the file is damaged ({error!r:.100})") from None


def follow(first: Claim | None, steps: Iterator[Any], version: int) -> None:
    """Since version 2, a claim that holds already still has its steps, which are passed over."""
    claims, where = [first], "step 1"
    with refusing(lambda: where):
        for number, step in enumerate(steps, 1):
            rule = RULES[step["rule"]]
            where += f" ({rule.__name__})"
            require(claims, "everything is proved already")
            claim = claims.pop()
            if version == 1:
                opened: Sequence[Claim | None] = [*filter(None, rule(cast(Claim, claim), step))]
            else:
                require(0 <= (count := integers([step["opens"]])[0]) <= MOST_OPENED, "a bad count")
                opened = rule(claim, step) if claim else [None] * count
                require(len(opened) == count, f"it opens {len(opened)} claims")
            claims += reversed(opened)
            where = f"step {number + 1}"
        require(not claims, "the file ends before the proof does")


def check(model: Model, path: str | os.PathLike[str]) -> Verdict:
    """Raises Refusal, which names the step that fails. A MemoryError decides nothing."""
    lines = records(path)
    with refusing(lambda: "the header"):
        first, verdict = first_claim(model, header := next(lines))
    follow(first, lines, header["version"])
    return verdict


def number_of(text: str) -> Fraction:
    """Integers and their ratios are exact. A decimal stands for the nearest float."""
    return Fraction(text if re.fullmatch(r"[+-]?\d+(/\d+)?", text) else float(text))


def read_model(kind: str, path: str) -> Model:
    """Any comment that crosscut does not write is an error, since it may change the meaning."""
    packing = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}.get(os.path.splitext(path)[1], "io")
    with importlib.import_module(packing).open(path, "rt", encoding="utf-8") as text:
        lines = [line.split() for line in text if line.strip()]
    vartype = {"ising": "SPIN", "qubo": "BINARY"}.get(kind)
    offset, shift = Fraction(0), 0
    for comment in (" ".join(line) for line in lines if line[0].startswith("#")):
        if stated := re.fullmatch(r"# (?:offset=|ObjectiveOffset )(\S+)", comment):
            offset = number_of(stated[1])
        elif comment == "# first_label=0":
            shift = 1
        elif comment not in (f"# convention={kind}", f"# vartype={vartype}", "# Vars Non-zeros"):
            raise ValueError(f"{comment[:60]!r} is no setting of a model of the kind {kind}")
    lines = [line for line in lines if not line[0].startswith("#")]
    size = lines.pop(0) if lines and len(lines[0]) == 2 else None
    if any(len(line) != 3 for line in lines):
        raise ValueError("a line is not 'i j w'; this checker reads edge lists only")
    if size and size[1] != str(len(lines)):
        raise ValueError("the first line is not 'nodes edges'")
    named = [name for line in lines for name in line[:2]]
    first = int("0" not in named)
    counted = [str(first + i) for i in range(int(size[0]))] if size else []
    number = {name: i for i, name in enumerate(dict.fromkeys(counted + named))}
    names = [str(int(name) - shift) if shift else name for name in number]
    model = Model.of(kind, names, ((number[u], number[v], number_of(w)) for u, v, w in lines))
    return replace(model, offset=offset)


def main(kind: str, model_path: str, path: str) -> int:
    try:
        verdict = check(read_model(kind, model_path), path)
    except Refusal as refusal:
        print(f"refused: {refusal}", file=sys.stderr)
        return 4
    except MemoryError:
        cause = "there is too little memory"
    except OSError as error:
        cause = str(error)
    except Exception as error:  # of reading the model, since `check` turns its own into refusals
        cause = f"{model_path}: {error}"
    else:
        print(*(f"{key} {value}" for key, value in vars(verdict).items()), sep="\n")
        return 0
    print(f"could not decide: {cause}", file=sys.stderr)
    return 2


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 4 and sys.argv[1] in KINDS else __doc__)
