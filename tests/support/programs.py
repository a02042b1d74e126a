"""0/1 programs in PuLP 3 or 4, and one small program in each format."""

import itertools
import random

import highspy
import pulp

NUMBERS = {
    "small": lambda rng: rng.randint(-4, 4),
    "tenths": lambda rng: rng.randint(-9, 9) * 0.1,
    "thirds": lambda rng: rng.randint(-6, 6) / 3,
    "large": lambda rng: rng.randint(-3000, 3000),
    "real": lambda rng: rng.gauss(0, 1),
}
PRODUCT = [lambda x, y, z: z <= x, lambda x, y, z: z <= y, lambda x, y, z: z >= x + y - 1]
CUT = [
    lambda x, y, z: z <= x + y,
    lambda x, y, z: z <= 2 - x - y,
    lambda x, y, z: z >= x - y,
    lambda x, y, z: z >= y - x,
]


def random_program(seed):
    rng = random.Random(seed)
    cost, number = (NUMBERS[rng.choice(list(NUMBERS))] for _ in range(2))
    problem = pulp.LpProblem("test", rng.choice([pulp.LpMinimize, pulp.LpMaximize]))
    bits = [problem.add_variable(f"x{i}", 0, 1, "Integer") for i in range(rng.randint(2, 7))]
    if rng.random() < 0.2:
        bits[0].lowBound = bits[0].upBound = rng.randint(0, 1)
    variables = list(bits)
    for k in range(rng.randint(0, 4)):
        rules, (x, y) = rng.choice([PRODUCT, CUT]), rng.sample(bits, 2)
        is_whole = rng.random() < 0.5
        z = problem.add_variable(f"z{k}", 0, 1, "Continuous" if is_whole else "Integer")
        for rule in rules if is_whole else rng.sample(rules, rng.randint(1, len(rules))):
            problem += rule(x, y, z)
        variables.append(z)
    problem += pulp.lpSum((cost(rng) or 1) * v for v in variables)
    state = [rng.randint(0, 1) for _ in variables]
    for _ in range(rng.randint(0, 3)):
        chosen = rng.sample(range(len(variables)), rng.randint(1, min(len(variables), 6)))
        weights = {i: number(rng) or 1 for i in chosen}
        left = pulp.lpSum(w * variables[i] for i, w in weights.items())
        right = sum(w * state[i] for i, w in weights.items()) + rng.choice([0, 0, number(rng)])
        problem += rng.choice([left <= right, left >= right, left == right])
    return problem


def max_cut_program(graph, inequalities, cat):
    problem = pulp.LpProblem("cut", pulp.LpMaximize)
    x = {v: problem.add_variable(f"x{i}", cat="Binary") for i, v in enumerate(graph)}
    terms = []
    for k, (u, v, weight) in enumerate(graph.edges(data="weight")):
        z = problem.add_variable(f"z{k}", 0, None if cat == "Integer" else 1, cat)
        terms.append(weight * z)
        for rule in CUT if inequalities == 4 else CUT[:2] if weight > 0 else CUT[2:]:
            problem += rule(x[u], x[v], z)
    problem += pulp.lpSum(terms)
    return problem


def highs_value(problem):
    """None if it is infeasible."""
    options = {"presolve": "off", "mip_feasibility_tolerance": 1e-9}
    problem.solve(pulp.HiGHS(msg=False, gapRel=0, gapAbs=0, **options))
    status = problem.solverModel.getModelStatus()
    if status == highspy.HighsModelStatus.kInfeasible:
        return None
    assert status == highspy.HighsModelStatus.kOptimal
    return problem.objective.value()


def verdict(problem, solver):
    """Whether PuLP is told of an optimum, of infeasibility, and of a solution."""
    result = problem.solve(solver)
    if hasattr(result, "has_solution"):
        return result.status == 1, result.status == -1, result.has_solution
    assert result == problem.status
    return result == 1, result == -1, problem.sol_status > 0


def knapsack_value(values, weights, capacity):
    return max(
        sum(itertools.compress(values, state))
        for state in itertools.product((0, 1), repeat=len(values))
        if sum(itertools.compress(weights, state)) <= capacity
    )


# Maximise 5 + 3a + 4b + 2c - 2ab, with 1 <= 2a + 3b + c <= 5 and 2bc + a <= 1: 10.
FILES = {
    "lp": """Maximize
 obj: 3 a + 4 b + 2 c + [ - 4 a * b ] / 2 + 5
Subject To
 size: 1 <= 2 a + 3 b
   + c <= 5
 a + [ 2 b * c ] =< 1
 idle: 0 a >= -inf
Binaries
 a b c
End
""",
    "opb": """* #variable= 3 #constraint= 3
max: +3 x1 +4 x2 +2 x3 -2 x1 x2 +5 ;
+2 x1 +3 x2 +1 x3 >= 1 ;
+2 ~x1 +3 ~x2 +1 ~x3 >= +1 ;
-2 x2 x3 -1 x1 >= -1;
""",
    "mps": """NAME test
OBJSENSE
    MAX
ROWS
 N  obj
 L  size
 L  pair
COLUMNS
    M1  'MARKER'  'INTORG'
    a   obj  3   size  2
    a   pair 1
    b   obj  4   size  3
    M2  'MARKER'  'INTEND'
    c   obj  2   size  1
RHS
    RHS obj  -5  size  5
    RHS pair 1
RANGES
    RNG size 4
BOUNDS
 UP BND a 1
 UP BND b 1
 BV BND c
QUADOBJ
    a   b   -2
QCMATRIX pair
    b   c   1
    c   b   1
ENDATA
""",
    "qplib": """test
QBQ
maximize
3 # variables
2 # constraints
1 # quadratic terms in the objective
2 1 -4
3 # default linear coefficient
2
2 4
3 2
5 # constant
1 # quadratic terms in constraints
2 3 2 4
4 # linear terms in constraints
1 1 2
1 2 3
1 3 1
2 1 1
1.79769313486232E+308
-1.79769313486232E+308 # default left-hand side
1
1 1
5 # default right-hand side
1
2 1
""",
}
