"""Checks a crosscut certificate. This file stands alone: it needs Python and numpy.

    python checker.py maxcut|ising|spinglass|qubo|qubo-symmetric MODEL CERTIFICATE

MODEL is an edge list as `crosscut.write` gives it: lines ``i j w``, maybe below ``nodes edges``.
Except for maxcut, ``i i w`` is linear. The exit code is 4 if the certificate is refused, and 2 if
nothing was decided.

A *claim* says that no state of a graph with integer weights has an energy ``sum(w * s[u] * s[v])``
below a target. A certificate makes one for the model, and each of its steps settles the newest
claim or replaces it by others. A claim may have *ties* ``s[u] * s[v] = state``; then it only says
that no lowest state of its graph is below the target and obeys them.

All arithmetic is in Python's integers, but for tables, whose sums are bounded beforehand.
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
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NoReturn

import numpy as np

FORMAT, VERSION = "crosscut-certificate", 1
# Limits on what a file can ask for.
LONGEST_LINE = 2**28  # bytes, unpacked
MOST_BYTES = 2**33
LARGEST_NUMBER = 2**128
LARGEST_BAG = 16  # nodes
LARGEST_SQUARE = 4096  # nodes
MOST_TABLE_BYTES = 2**32  # of an elimination, at one time
MOST_ENTRIES = 2**38  # of an elimination
# The rounding that a model allows. A file has no say in it.
EXACT_UP_TO = 2**56  # integers whose magnitudes add up to no more need none
OF_LARGEST, OF_SUM = Fraction(1, 2**46), Fraction(1, 2**53)  # for each term; some ulps of a float
MOST_ROUNDING = Fraction(1, 10**9)  # of the sum, however many terms there are
TOWERING = 2**20  # times the sum of all smaller weights
FEW_SPINS = 25  # a solver may list all states of so many, and then keeps towering weights
KINDS = ("maxcut", "ising", "spinglass", "qubo", "qubo-symmetric")

Weights = dict[tuple[int, int], int]
Ties = dict[int, tuple[int, int]]  # s[node] = sign * s[lower node]


class Refusal(ValueError):
    """The file does not prove what it says about this model."""


def require(condition: Any, reason: str) -> None:
    if not condition:
        raise Refusal(reason)


def integers(items: Any) -> list[int]:
    is_valid = type(items) is list and all(type(x) is int for x in items)
    require(is_valid and max(map(abs, items), default=0) < LARGEST_NUMBER, "a bad list of integers")
    return list(items)


def columns(lists: Any) -> Iterator[tuple[int, ...]]:
    return zip(*map(integers, lists), strict=True)


@dataclass(frozen=True)
class Claim:
    weights: Weights
    target: int
    ties: Ties = field(default_factory=dict)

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

    def tied(self, triples: Iterable[tuple[int, ...]]) -> list[Claim]:
        """With more ties ``(u, v, state)``. No claim is left if they contradict each other."""
        claim = replace(self, ties=dict(self.ties))
        for u, v, state in triples:
            require(state in (-1, 1), "a state is neither -1 nor 1")
            (a, a_sign), (b, b_sign) = claim.find(u), claim.find(v)
            if a != b:
                claim.ties[max(a, b)] = min(a, b), a_sign * b_sign * state
            elif a_sign * b_sign != state:
                return []
        return [claim]

    def merged(self, triples: Iterable[tuple[int, ...]]) -> tuple[Weights, int]:
        """These weighted edges as a simple graph on the nodes that `find` gives, and a constant."""
        weights, constant = defaultdict[tuple[int, int], int](int), 0
        for u, v, weight in triples:
            (a, a_sign), (b, b_sign) = self.find(u), self.find(v)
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


# Terms. Each kind gives weighted edges, and a number that their energy is not below.
Term = tuple[list[tuple[int, ...]], int]


def cycle_term(price: int, edges: list[tuple[int, ...]]) -> Term:
    """Around closed walks the states multiply to 1. So if the signs do not, one edge differs."""
    degree = Counter(node for u, v, _ in edges for node in (u, v))
    require(all(count % 2 == 0 for count in degree.values()), "a cycle is not closed")
    require(math.prod(sign for _, _, sign in edges) == -1, "a cycle's signs do not multiply to -1")
    require(price >= 0, "a price is negative")
    return [(u, v, -price * sign) for u, v, sign in edges], -price * (len(edges) - 2)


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


def table_term(claim: Claim, term: Any) -> Term:
    """Each bag has some edges, and messages that cancel. The sum of the minima is a bound."""
    (unit,), conflicts = integers([term["unit"]]), conflicts_of(claim, term["conflicts"])
    require(unit > 0, "a unit is not positive")
    separators = [(integers(nodes), integers(patterns)) for nodes, patterns in term["separators"]]
    balance = [np.zeros(len(patterns), object) for _, patterns in separators]
    all_edges, least = list[tuple[int, ...]](), 0
    for bag in term["bags"]:
        spins, edges = rows_of(claim, integers(bag["nodes"]), conflicts), [*columns(bag["edges"])]
        links = [(integers([number])[0], integers(message)) for number, message in bag["messages"]]
        largest = sum(abs(w) for _, _, w in edges) + sum(max(map(abs, m)) for _, m in links)
        require(largest < 2**62, "a table could overflow")
        table = 0 * spins[bag["nodes"][0]]
        for u, v, weight in edges:
            table += weight * spins[u] * spins[v]
            all_edges.append((u, v, unit * weight))
        for number, message in links:
            nodes, patterns = separators[number]
            require(len(nodes) <= LARGEST_BAG and len(message) == len(patterns), "a bad message")
            balance[number] += np.array(message, object)
            by_pattern = np.zeros(1 << len(nodes), np.int64)
            by_pattern[patterns] = message
            table += by_pattern[
                sum((spins[v] != spins[nodes[0]]) << i for i, v in enumerate(nodes))
            ]
        least += int(table.min()) if len(table) else LARGEST_NUMBER  # no row: nothing to bound
    require(not any(sums.any() for sums in balance), "the messages do not cancel")
    return all_edges, unit * least


# Rules. Each returns the claims that imply the given one, the first to be settled first.
def add_terms(claim: Claim, step: Any) -> list[Claim]:
    """Take terms off the energy. Each edge that is left costs at least minus its magnitude.

    A *part* is a term with a claim of its own. If the sum is short of the target, an edge can still
    be fixed where its other state would make up the difference.
    """
    (scale,) = integers([step["scale"]])
    require(scale > 0, "a scale is not positive")
    parts = [([*columns(p["edges"])], integers([p["least"]])[0]) for p in step.get("parts", ())]
    terms = parts + [table_term(claim, term) for term in step.get("tables", ())]
    for nodes, rows, prices in step.get("squares", ()):
        terms.append(square_term(integers(nodes), [*map(integers, rows)], integers(prices)))
    for cycles in step.get("cycles", ()):
        edges = map([*columns(cycles["edges"])].__getitem__, integers(cycles["items"]))
        for price, length in columns([cycles["prices"], cycles["lengths"]]):
            terms.append(cycle_term(price, [*itertools.islice(edges, length)]))
    taken = ((u, v, -weight) for edges, _ in terms for u, v, weight in edges)
    scaled = ((u, v, scale * weight) for u, v, weight in claim.edges())
    left, constant = claim.merged(itertools.chain(scaled, taken))
    bound = constant + sum(least for _, least in terms) - sum(map(abs, left.values()))
    room = scale * claim.highest_below_target() - bound
    own = [new_claim(*part) for part in parts]
    if "fix" not in step:
        require(room < 0, f"the terms fall short of the target by {Fraction(room + 1, scale)}")
        return own
    fixed = [*columns(step["fix"])]
    for u, v, state in fixed:
        (a, a_sign), (b, b_sign) = claim.find(u), claim.find(v)
        weight = left.get((min(a, b), max(a, b)), 0) * a_sign * b_sign
        require(2 * max(-state * weight, 0) > room, f"the edge {u}-{v} cannot be fixed")
    return own + claim.tied(fixed)


def split(claim: Claim, step: Any) -> list[Claim]:
    u, v = integers(step["nodes"])
    return claim.tied([(u, v, 1)]) + claim.tied([(u, v, -1)])


def tie_dominant(claim: Claim, step: Any) -> list[Claim]:
    """Every lowest state satisfies an edge that outweighs all others at one of its ends."""
    total = claim.strengths()
    heavy = [(u, v, w) for u, v, w in claim.edges() if 2 * abs(w) > min(total[u], total[v])]
    return claim.tied((u, v, -1 if weight > 0 else 1) for u, v, weight in heavy)


def contract(claim: Claim, step: Any) -> list[Claim]:
    """Tied nodes become the lowest of them."""
    weights, constant = claim.merged(claim.edges())
    return [Claim(weights, claim.target - constant)]


def eliminate(claim: Claim, step: Any) -> list[Claim]:
    """Minimise over one node after another. The last is +1, since a flip of all costs nothing."""
    (claim,), order = contract(claim, step), integers(step["order"])
    place = {node: i for i, node in enumerate(order)}
    require(len(place) == len(order) and place.keys() >= claim.strengths().keys(), "a bad order")
    unit = math.gcd(*claim.weights.values()) or 1
    total = sum(map(abs, claim.weights.values())) // unit
    require(total < 2**63, "a table could overflow")
    kind = np.min_scalar_type(-total - 1)  # each entry is a sum of distinct weights
    buckets = defaultdict[int, list[tuple[list[int], Any]]](
        list
    )  # tables; the last axis goes first
    for u, v, weight in claim.edges():
        (early, late), pair = (
            sorted((place[u], place[v])),
            np.array([1, -1], kind) * (weight // unit),
        )
        is_last = late == len(order) - 1
        buckets[early].append(
            ([early], pair) if is_last else ([late, early], np.stack([pair, -pair]))
        )
    least = entries = held = 0
    for now in range(len(order) - 1):
        tables = sorted(buckets.pop(now, []), key=lambda table: len(table[0]))
        scope = sorted({node for nodes, _ in tables for node in nodes[:-1]}, reverse=True)
        entries, held = entries + 2 ** len(scope), held + 2 ** len(scope) * kind.itemsize
        require(entries <= MOST_ENTRIES and 3 * held <= MOST_TABLE_BYTES, "the order is too wide")
        plus = minus = np.zeros([1] * len(scope), kind)
        for nodes, table in tables:
            shape = [2 if node in nodes else 1 for node in scope]
            plus, minus = plus + table[..., 0].reshape(shape), minus + table[..., 1].reshape(shape)
            held -= table.nbytes if len(nodes) > 2 else 0
        if scope:
            buckets[scope[-1]].append((scope, np.minimum(plus, minus)))
        else:
            least += int(min(plus, minus))
        held -= 2 ** len(scope) * kind.itemsize if len(scope) <= 2 else 0
    require(unit * least >= claim.target, f"a state is {claim.target - unit * least} too low")
    return []


RULES = {rule.__name__: rule for rule in (add_terms, split, tie_dominant, contract, eliminate)}


@dataclass(frozen=True)
class Model:
    """``offset + sum(w * s[u] * s[v])`` on the named variables and one more spin, which is +1.

    Only states that obey ``ties`` count.
    """

    names: Sequence[str]
    terms: Sequence[tuple[int, int, Fraction]]
    offset: Fraction = Fraction(0)
    ties: Sequence[tuple[int, int, int]] = ()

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
    """

    energy: Fraction
    lower_bound: Fraction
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
            if satisfied and len(model.names) - len(satisfied[0].ties) > FEW_SPINS:
                for_optimum = min(most, rounding_of(sizes[:place] + [2 * below] * len(hard)))
                break
    return most / scale, for_optimum / scale


def first_claim(model: Model, header: Any) -> tuple[list[Claim], Verdict]:
    """The file's graph times its unit is the model, but for rounding that the bound allows for."""
    require(header["format"] == FORMAT, "this is no crosscut certificate")
    require(header["version"] == VERSION, f"this checker reads format version {VERSION} only")
    names, n = header["names"], len(model.names)
    require(sorted(names) == sorted(model.names), "it is for a model with other variables")
    # Any one-to-one match of the variables is sound.
    theirs, ours = (
        sorted(range(n), key=list(labels).__getitem__) for labels in (names, model.names)
    )
    node = dict(zip([*ours, n], [*theirs, n], strict=True))
    unit, declared = (fraction(header[key]) for key in ("unit", "rounding"))
    spins, (target,) = [*integers(header["spins"]), 1], integers([header["bound"]])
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
    is_tight = sum(w * spins[u] * spins[v] for u, v, w in claim.edges()) == claim.target
    is_optimal = is_tight and energy - lower_bound <= tolerance
    verdict = Verdict(energy, lower_bound, tolerance, is_optimal)
    return [contracted for tied in claim.tied(ties) for contracted in contract(tied, None)], verdict


def fraction(pair: Any) -> Fraction:
    """From a numerator and a denominator in hexadecimal, which may be long."""
    numerator, denominator = (int(digits, 16) for digits in pair if len(digits) < 10_000)
    return Fraction(numerator, denominator)


def records(path: str | os.PathLike[str]) -> Iterator[Any]:
    def no_float(text: str) -> NoReturn:
        raise Refusal(f"{text[:20]} is no integer")

    with gzip.open(path) as stream:
        while line := stream.readline(LONGEST_LINE):
            require(line.endswith(b"\n"), f"a line is cut off, or longer than {LONGEST_LINE} bytes")
            require(stream.tell() <= MOST_BYTES, f"it unpacks to more than {MOST_BYTES} bytes")
            yield json.loads(line, parse_float=no_float, parse_constant=no_float)


def check(model: Model, path: str | os.PathLike[str]) -> Verdict:
    """Raises Refusal, which names the step that fails. A MemoryError decides nothing."""
    where, lines = "the header", records(path)
    try:
        claims, verdict = first_claim(model, next(lines))
        for number in itertools.count(1):
            where = f"step {number}"
            if (step := next(lines, None)) is None:
                break
            rule = RULES[step["rule"]]
            where += f" ({rule.__name__})"
            require(claims, "everything is proved already")
            claims += reversed(rule(claims.pop(), step))
        require(not claims, "the file ends before the proof does")
    except Refusal as error:
        raise Refusal(f"{where}: {error}") from None
    except (
        *(ArithmeticError, AttributeError, LookupError, RecursionError, TypeError),
        *(ValueError, StopIteration, EOFError, gzip.BadGzipFile, zlib.error),
    ) as error:
        raise Refusal(f"{where}: the file is damaged ({error!r:.100})") from None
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
