"""Each format against what its owner writes or reads, and what must be refused."""

import bz2
import contextlib
import gzip
import io
import itertools
import json
import logging
import lzma
import pprint
import zipfile
from collections import defaultdict

import dimod
import highspy
import networkx as nx
import numpy as np
import pulp
import pytest
import scipy.io
import scipy.sparse as sp

import crosscut
from crosscut import CrosscutError, FormatError
from crosscut.adapters.files import compression, limits, source
from support import formats, models

Q = np.array([[-3, 2, 0, 1], [0, -2, -1, 0], [0, 0, 1, 2.5], [0, 0, 0, -4]])
NAMED = dimod.BQM({"a": 1, "b": -2, "c": 0}, {("a", "b"): -3.5, ("b", "c"): 1e-7}, 2.5, "BINARY")


def read(content, convention=None, **options):
    data = content.encode() if isinstance(content, str) else content
    return crosscut.read(io.BytesIO(data), convention, **options)


def written(write):
    write(stream := io.BytesIO())
    return stream.getvalue()


def spectrum(bqm):
    """The energy of every state, with the variables in the order of their labels."""
    labels = sorted(bqm.variables)
    states = itertools.product(sorted(bqm.vartype.value), repeat=len(labels))
    return bqm.energies((list(states), labels)).tolist()


def spectrum_of(function, n):
    return [function(*x) for x in itertools.product((0, 1), repeat=n)]


@pytest.mark.parametrize("name", formats.OBJECTIVE)
def test_formats_that_state_their_objective(name):
    sign = -1 if "max" in name else 1
    expected = spectrum_of(lambda a, b, c: sign * (2 * a - 3 * b + 4 * a * b - 6 * b * c + 5), 3)
    assert spectrum(read(formats.OBJECTIVE[name])) == expected


@pytest.mark.parametrize("name", formats.WEIGHTED)
def test_weighted_graphs(name):
    bqm = read(formats.WEIGHTED[name], "ising")
    assert bqm == dimod.BQM({}, {(1, 2): 5, (2, 3): 7, (3, 4): 9, (1, 4): 2}, 0, "SPIN")


@pytest.mark.parametrize("name", formats.UNWEIGHTED)
def test_unweighted_graphs(name):
    bqm = read(formats.UNWEIGHTED[name], "ising")
    assert bqm == dimod.BQM({}, dict.fromkeys([(1, 2), (2, 3), (1, 3), (3, 4)], 1), 0, "SPIN")


@pytest.mark.parametrize("name", formats.MATRICES)
def test_matrices(name):
    expected = spectrum_of(lambda *x: np.array(x) @ Q @ x, 4)
    assert spectrum(read(formats.MATRICES[name], "qubo")) == expected


@pytest.mark.parametrize(("content", "words"), formats.REFUSED, ids=lambda v: str(v)[:25])
def test_refusals_name_the_cause(content, words):
    with pytest.raises(FormatError, match=words):
        read(content, "qubo")


@pytest.mark.parametrize("matrix", [Q, Q + Q.T, (Q + Q.T != 0) * 1], ids=["upper", "full", "bits"])
def test_what_scipy_and_numpy_write(matrix):
    files = [written(lambda f, m=m: scipy.io.mmwrite(f, m)) for m in (matrix, sp.coo_array(matrix))]
    files.append(written(lambda f: scipy.io.mmwrite(f, sp.coo_array(matrix), symmetry="general")))
    for kind in ("csr", "csc", "coo", "dia", "bsr"):
        files.append(written(lambda f, k=kind: sp.save_npz(f, sp.coo_array(matrix).asformat(k))))
    files += [written(lambda f: np.savez(f, Q=matrix)), json.dumps(matrix.tolist()), repr(matrix)]
    for file in files:
        assert spectrum(read(file, "qubo")) == spectrum_of(lambda *x: np.array(x) @ matrix @ x, 4)
        cuts = spectrum_of(lambda *x: -(np.triu(matrix) * np.not_equal.outer(x, x)).sum(), 4)
        assert spectrum(read(file, "maxcut")) == cuts


@pytest.mark.parametrize("graph", [nx.petersen_graph(), nx.grid_2d_graph(2, 3)], ids=str)
def test_what_networkx_writes(graph):
    def edges(content):
        bqm = read(content, "ising")
        return {frozenset(map(str, pair)): w for pair, w in bqm.quadratic.items()}

    plain = {frozenset(map(str, pair)): 1 for pair in graph.edges}
    for data, mark in itertools.product((True, False), " ,\t"):
        assert (
            edges(written(lambda f, d=data, m=mark: nx.write_edgelist(graph, f, "#", m, d)))
            == plain
        )
    graph = graph.copy()
    for k, (u, v) in enumerate(graph.edges):
        graph[u][v].update(weight=np.float64(k - 2.5) * 1e-5, colour="dark red")
    weighted = {frozenset((str(u), str(v))): w for u, v, w in graph.edges(data="weight")}
    for write in (nx.write_edgelist, nx.write_weighted_edgelist, nx.write_graphml):
        assert edges(written(lambda f, write=write: write(graph, f))) == weighted
    assert edges(json.dumps(nx.node_link_data(graph, edges="links"))) == weighted
    assert edges(str(list(graph.edges(data=True)))) == weighted


def test_names_with_spaces_and_accents():
    bqm = read("Node 1,Node 2,5\nNode 2,Node 3,7\n", "ising")
    assert bqm == dimod.BQM({}, {("Node 1", "Node 2"): 5, ("Node 2", "Node 3"): 7}, 0, "SPIN")
    assert list(read("K\xf6ln a 1\nKo\u0308ln b 1\n", "ising").variables) == ["K\xf6ln", "a", "b"]


def test_what_python_prints():
    qubo, offset = NAMED.to_qubo()
    for text in (str(NAMED), str((qubo, offset)), f"Q = {pprint.pformat(qubo)}\noffset = 2.5"):
        assert read(text, "qubo") == NAMED
    for text in (str(defaultdict(int, qubo)), json.dumps({str(k): w for k, w in qubo.items()})):
        assert read(text, "qubo") + 2.5 == NAMED
    assert spectrum(read(str(NAMED.to_ising()), "ising")) == pytest.approx(spectrum(NAMED))


def test_lp_files_of_dimod_highs_and_pulp(tmp_path):
    crosscut.write(NAMED, tmp_path / "ours.lp")
    assert dimod.lp.load(str(tmp_path / "ours.lp")).objective.is_almost_equal(NAMED, 12)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "ours.lp"))
    highs.writeModel(str(tmp_path / "highs.lp"))
    assert crosscut.read(tmp_path / "highs.lp") == NAMED

    problem = pulp.LpProblem("test", pulp.LpMaximize)
    x, y = problem.add_variable("x", cat="Binary"), problem.add_variable("y", 0, 1, "Integer")
    problem += 2 * x - y
    problem.writeLP(str(tmp_path / "pulp.lp"))
    assert crosscut.read(tmp_path / "pulp.lp") == dimod.BQM({"x": -2, "y": 1}, {}, 0, "BINARY")
    problem += x + y <= 1, "choice"
    problem.writeLP(str(tmp_path / "pulp.lp"))
    with pytest.raises(FormatError, match=r"constraint 'choice'.*read_cqm"):
        crosscut.read(tmp_path / "pulp.lp")


def test_gml_and_graphml_lose_nothing():
    gml = "graph [ node [ id 0 bias -1E+2 ] node [ id 1 ] edge [ source 0 target 1 weight 5e-05 ] ]"
    assert read(gml, "ising") == dimod.BQM({0: -100}, {(0, 1): 5e-05}, 0, "SPIN")
    assert read(formats.GRAPHML, "ising", instance=1) == dimod.BQM(
        {"a": -2, "b": 4}, {("a", "b"): -6}, 0, "SPIN"
    )
    assert list(read(formats.GRAPHML, "ising", instance=2).variables) == ["c"]


def test_maximise_and_instances(caplog):
    library = "2\n2 2\n1 1 3\n1 2 -1\n3 2\n2 2 4\n1 3 5\n"
    second = read(library, "qubo-symmetric", maximise=True, instance=2)
    assert spectrum(second) == spectrum_of(lambda a, b, c: -(4 * b + 10 * a * c), 3)
    with caplog.at_level(logging.WARNING):
        read(library, "qubo-symmetric", instance=1)
    assert "are maximised" in caplog.text
    assert read("1 2 3", "maxcut", maximise=True) == read("1 2 3", "maxcut")
    assert read("# offset=1\n1 2 3", "ising", maximise=True) == -read("# offset=1\n1 2 3", "ising")
    with pytest.raises(FormatError, match="no instance 3"):
        read(library, "qubo", instance=3)
    with pytest.raises(FormatError, match="is minimised"):
        read("min: 1 x1;", maximise=True)


@pytest.mark.parametrize(
    "content",
    [
        "# a scale free graph, n=100\n1 2 3\n",
        "# gaussian loc=0 scale=1.5\n1 2 3\n",
        "# seed=4 scale=2\n1 2 3\n",
        "Max cut of a small graph\n1 2 3\n",
        "# from i to j\n# weight of edges\n1 2 3\n",
    ],
)
def test_prose_changes_no_value(content):
    assert read(content, "qubo") == dimod.BQM({}, {(1, 2): 3}, 0, "BINARY")


@pytest.mark.parametrize(
    ("suffix", "module"), [(".gz", gzip), (".xz", lzma), (".bz2", bz2)], ids=lambda v: str(v)[:4]
)
def test_compression_and_its_limit(suffix, module, tmp_path, monkeypatch):
    crosscut.write(NAMED, path := tmp_path / f"model.json{suffix}")
    assert read(module.decompress(path.read_bytes())) == crosscut.read(path) == NAMED
    monkeypatch.setattr(source, "_MOST_KEPT", 10)
    assert crosscut.read(path) == NAMED
    with pytest.raises(FormatError, match="cut off"):
        read(path.read_bytes()[:-20])
    monkeypatch.setattr(source, "MOST_BYTES", 2**20)
    with pytest.raises(FormatError, match="unpacks to more than the limit of 1 MiB"):
        read(module.compress(bytes(2**20 + 1)))


@pytest.mark.parametrize("module", [gzip, lzma, bz2], ids=lambda module: module.__name__)
def test_every_compressed_stream_counts(module, monkeypatch):
    monkeypatch.setattr(compression, "CHUNK", 4)
    monkeypatch.setattr(compression, "_PIECE", 7)
    empty, first, second = map(module.compress, (b"", b"1 2 3\n", b"2 3 4\n"))
    whole = read("1 2 3\n2 3 4\n", "ising")
    assert read(empty + first + bytes(4) + second + bytes(8), "ising") == whole
    for at in range(1, len(second)):
        with pytest.raises(FormatError, match="cut off or damaged"):
            read(first + second[:at], "ising")
        flipped = second[:at] + bytes([second[at] ^ 0x80]) + second[at + 1 :]
        with contextlib.suppress(FormatError):  # a header has bytes that do not matter
            assert read(first + flipped, "ising") == whole
    with pytest.raises(FormatError, match="cut off or damaged"):
        read(first + b"3 4 5\n", "ising")


@pytest.mark.parametrize("loops", [1, 2])
def test_a_loop_among_mirrored_edges(loops):
    text = f"p edge 2 {2 + loops}\ne 1 2\ne 2 1\n" + "e 2 2\n" * loops
    assert read(text, "ising") == dimod.BQM({2: 1}, {(1, 2): 1}, 0, "SPIN")


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_matrix_is_symmetric_up_to_its_last_bit(dtype):
    matrix = np.array([[0, 0.3], [0.3, 0]], dtype)
    matrix[1, 0] = np.nextafter(matrix[0, 1], 1)
    assert read(written(lambda f: np.save(f, matrix)), "ising").get_quadratic(0, 1) == matrix[0, 1]
    matrix[1, 0] = 0.3001
    with pytest.raises(FormatError, match="symmetric or triangular"):
        read(written(lambda f: np.save(f, matrix)), "ising")


def test_sizes_are_refused_before_memory_is_asked_for(tmp_path, monkeypatch):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(2**31 + 1)
    with pytest.raises(FormatError, match="has more than the limit of"):
        crosscut.read(tmp_path / "huge")
    for module in (limits, source):
        monkeypatch.setattr(module, "free_memory", lambda: 2**24)
    with zipfile.ZipFile(tmp_path / "a.npz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Q.npy", bytes(2**23))
    for content in ((tmp_path / "a.npz").read_bytes(), "9000000 1\n1 2 1", "1 2\n" * 200_000):
        with pytest.raises(FormatError, match=r"limit (is|of) \d+ MiB"):
            read(content, "qubo")


def test_written_files_suit_their_owners(tmp_path):
    def lines(bqm, name, convention=None):
        crosscut.write(bqm, tmp_path / name, convention)
        return (tmp_path / name).read_text().splitlines()

    qubo = dimod.BQM({0: 1, 1: 0, 5: 0}, {(1, 0): 2, (1, 5): 0}, 0, "BINARY")
    assert lines(qubo, "m.qubo") == ["p qubo 0 6 3 1", "0 0 1", "1 1 0", "5 5 0", "0 1 2"]
    cut = dimod.BQM({0: 0, 1: 0, 2: 0}, {(0, 1): 1.5}, -1.5, "SPIN")
    for name, convention in (("g.txt", "maxcut"), ("g.mc", None)):
        assert lines(cut, name, convention)[:3] == ["3 1", "1 2 3", "# first_label=0"]
        assert crosscut.read(tmp_path / name) == cut
    qubo = dimod.BQM({1: 1}, {(1, 2): 4}, 9, "BINARY")
    assert lines(qubo, "m.qs") == [
        "# ObjectiveOffset 9",
        "# Vars Non-zeros",
        "2 2",
        "1 1 1",
        "1 2 2",
    ]
    for name in ("view.bqm", "view.json"):
        crosscut.write(cut.binary, tmp_path / name)
        assert crosscut.read(tmp_path / name) == cut.change_vartype("BINARY", inplace=False)
    assert dimod.BQM.from_file((tmp_path / "view.bqm").read_bytes()).vartype is dimod.BINARY


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("m.bqpjson", "the label -1"),
        ("m.qubo", "the label -1"),
        ("m.lp", "these labels"),
        ("m.mc", "count from 0 or 1"),
        ("m.opb", "only reads opb"),
        ("m.nl.gz", "does not write .nl"),
    ],
)
def test_no_suffix_gets_a_file_that_its_owner_cannot_read(name, words, tmp_path):
    with pytest.raises(CrosscutError, match=words):
        crosscut.write(dimod.BQM({-1: 1}, {}, 0, "BINARY"), tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(not models.PUBLIC.is_dir(), reason="the public instances are not here")
def test_an_instance_is_the_same_in_qplib_and_opb():
    qplib = crosscut.read(models.PUBLIC / "formats/QPLIB_3506.qplib")
    opb = crosscut.read(models.PUBLIC / "qplib/QPLIB_3506.opb")
    assert sorted(qplib.quadratic.values()) == sorted(opb.quadratic.values())
    assert sorted(qplib.linear.values()) == sorted(opb.linear.values())


@pytest.mark.parametrize(
    ("content", "bias"),
    [
        (f"min: +{2**60} x1 -1 x1 +{2**60} ~x1 ;", -1),
        (f"min: +{2**53} x1 +1 x1 ;", 2**53 + 1),
        ("Minimize\n 1e17 x + 0.5 x - 1e17 x\nBinary\n x\nEnd", 0.5),
        (f"# convention=qubo\n# scale=3\n7 7 {2**52 + 1}\n", 3 * 2**52 + 3),
        (f"# convention=qubo\n7 8 {2**53}\n8 7 1\n", 2**53 + 1),
    ],
)
def test_sums_of_large_terms_keep_their_last_digit(content, bias):
    bqm = crosscut.read(io.StringIO(content))
    assert [b for b in (*bqm.linear.values(), *bqm.quadratic.values()) if b] == [bias]
    assert (bqm.dtype == object) == (float(bias) != bias)
