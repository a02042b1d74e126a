"""What the report says and shows."""

import json
import re

import dimod
import networkx as nx
import numpy as np
import pytest

import crosscut
from support import models

GRID = nx.grid_2d_graph(5, 5, periodic=True)
FERRO = dimod.BQM({(0, 0): -0.5}, dict.fromkeys(GRID.edges, -1), 0, "SPIN")
POS = {site: site for site in GRID}


def embedded_report():
    embedding = {v: [(v, 0), (v, 1), (v, 2)] for v in GRID}
    up = {qubit: 1 for chain in embedding.values() for qubit in chain}
    samples = [up | {((1, 1), 0): -1}, up | dict.fromkeys(embedding[3, 3], -1)]
    return crosscut.validate(
        FERRO, samples, embedding=embedding, pos=POS, name="<b>ferro", sampler="mine"
    )


def test_the_report_names_what_it_is_about():
    report = embedded_report()
    text = report.summary()
    assert "<b>ferro: 25 SPIN variables, 50 interactions, 1 linear term" in text
    assert re.search(rf"Sampler +mine(?s:.*)crosscut {re.escape(crosscut.__version__)}", text)
    assert "gain 8 from flipping 1 variable: [(3, 3)]" in text
    assert "&lt;b&gt;ferro" in report.to_html()
    named = dimod.SampleSet.from_samples_bqm(report.ground_state, FERRO, info={"solver": "QPU 1"})
    assert crosscut.validate(FERRO, named).origin.sampler == "QPU 1"


def test_the_map_shows_each_bond_and_the_broken_chain():
    page = embedded_report().to_html()
    plain, changed, _ = re.findall(r'<path d="([^"]*)"', page)
    assert (plain.count("L"), plain.count("l"), changed.count("L")) == (36, 2 * 10, 4)
    assert re.findall(r"variable (.{6}): its chain broke in (\S+)", page) == [("(1, 1)", "50%")]


def test_a_stored_report_keeps_its_origin_and_bonds():
    stored = (models.FIXTURES / "report-v1-origin.json").read_text()
    report = crosscut.Report.from_json(stored)
    assert (report.origin.sampler, len(report.bonds), report.to_json()) == ("mine", 50, stored)
    assert report.to_html().count("<path") == 3
    with pytest.raises(crosscut.FormatError, match="no variable"):
        crosscut.Report.from_json(json.dumps(json.loads(stored) | {"bonds": [[0, 25]]}))


@pytest.mark.parametrize("fields", [[0.35] * 7, [1] * 130, np.sqrt(np.arange(2, 9))])
def test_a_tick_sits_on_the_middle_of_the_bar_that_it_names(fields):
    bqm = dimod.BQM(dict(enumerate(fields)), {}, 0, "SPIN")
    rows = 2 * np.tri(len(fields) + 1, len(fields), -1, np.int8) - 1
    page = crosscut.validate(bqm, rows).to_html()
    bars = re.findall(r'<rect x="(.*?)%".*?width="(.*?)%".*?(\S+) above</title>', page)
    ticks = re.findall(r'<text x="([\d.]+)%"[^>]*>(.*?)<', page)
    middles = {float(energy): float(x) + float(width) / 2 for x, width, energy in bars}
    on_bars = [(float(x), middles[float(label)]) for x, label in ticks if float(label) in middles]
    assert len(on_bars) >= (len(ticks) if fields[0] == fields[1] else 1)
    assert all(abs(tick - middle) < 0.01 for tick, middle in on_bars)
    assert "suboptimal, up to 0 above" not in page
