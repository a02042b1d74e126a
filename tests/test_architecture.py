import ast
from pathlib import Path

from support.models import ROOT

LAYERS = [
    {"_kernels", "checker", "errors", "lazy"},
    {"graph", "rows", "headroom", "fixed_point", "clock", "output"},
    {"drawing"},
    {"solver"},
    {"counting"},
    {"adapters"},
    {"validation", "physics", "plotting"},
    {"__init__"},
    {"cli", "__main__"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}
SOLVER_LAYERS = [
    "policy energy_step reasons run",
    "contraction terms solution",
    "moats piece incumbent",
    "engine pool",
    "scheduler planar elimination depth_first",
    "reductions",
    "states",
    "tree",
    "windows constraints",
    "*",
    "registry",
    "portfolio",
    "ground_state",
    "lowest",
    "solve",
    "prepared",
]


def modules():
    package = ROOT / "src" / "crosscut"
    found = {*package.rglob("*.py"), *(package / "adapters").rglob("*.py")}
    for path in found:
        tree = list(ast.walk(ast.parse(path.read_text())))
        names = [
            f"{n.module}.{a.name}" for n in tree if isinstance(n, ast.ImportFrom) for a in n.names
        ]
        names += [a.name for n in tree if isinstance(n, ast.Import) for a in n.names]
        yield (
            path,
            Path(path.relative_to(package).parts[0]).stem,
            [name.split(".") for name in names],
        )


def test_imports_point_one_way():
    for path, part, imports in modules():
        for top, *rest in imports:
            if top == "crosscut":
                assert LEVEL[rest[0] if rest else "__init__"] <= LEVEL[part], path
            if top in ("dimod", "pulp", "networkx"):
                assert LEVEL[part] >= LEVEL["adapters"], path


def test_the_solvers_layers_point_one_way():
    """A folder that is not listed is an engine, which the registry alone may import."""
    level = {name: level for level, names in enumerate(SOLVER_LAYERS) for name in names.split()}
    for path, part, imports in modules():
        if part == "solver" and path.name != "__init__.py":
            own = Path(path.parts[path.parts.index("solver") + 1]).stem
            for used in (name[2] for name in imports if name[:2] == ["crosscut", "solver"]):
                below = level.get(used, level["*"]) < level.get(own, level["*"])
                assert used == own or below, (path, used)


def test_the_oracle_shares_no_solving_code():
    (imports,) = (imports for path, _, imports in modules() if path.name == "milp.py")
    assert not {part for name in imports for part in name} & {
        "solver",
        "solving",
        "_kernels",
        "fixed_point",
    }
