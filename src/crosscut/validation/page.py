"""The findings as HTML, with no script and no outside file."""

from __future__ import annotations

from crosscut.adapters.samples.layout import some
from crosscut.validation.charts import CLUSTER_COLOURS, cluster_map, histogram
from crosscut.validation.findings import Findings
from crosscut.validation.markup import element, escape
from crosscut.validation.summary import example_title, summary_rows

_MOST_CLUSTERS = 20
_CELL = "text-align:left;vertical-align:top;padding:.25em 1em .25em 0;overflow-wrap:anywhere"
_HEAD = (
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    "<title>crosscut validation</title><style>:root{color-scheme:light dark}"
    "body{font:15px/1.45 system-ui,sans-serif;max-width:680px;margin:2em auto;padding:0 1em}"
    "</style>"
)


def fragment(found: Findings) -> str:
    """Styled inline, so that it changes nothing around it in a notebook."""
    rows = [_row(escape(name), escape(value)) for name, value in summary_rows(found)]
    parts = [element("table", "".join(rows)), element("h3", "Energies"), histogram(found)]
    if found.example is not None:
        parts += [element("h3", "Wrong clusters"), element("p", escape(example_title(found) + "."))]
        if found.positions is not None:
            parts.append(cluster_map(found, found.positions))
        parts.append(_cluster_table(found))
    return element("div", "\n".join(parts))


def page(found: Findings) -> str:
    body = element("body", element("h1", "Validation of samples") + fragment(found))
    return "<!DOCTYPE html>\n" + element("html", element("head", _HEAD) + body, lang="en") + "\n"


def _cluster_table(found: Findings) -> str:
    rows = [_row("Cluster", *(element("b", name) for name in ("Gain", "Size", "Variables")))]
    for i, cluster in enumerate(found.example_clusters[:_MOST_CLUSTERS]):
        dot = element(
            "span", "&#9679; ", style=f"color:{CLUSTER_COLOURS[i % len(CLUSTER_COLOURS)]}"
        )
        size = str(len(cluster.variables))
        rows.append(
            _row(f"{dot}{i + 1}", f"{cluster.gain:.6g}", size, escape(some(cluster.variables)))
        )
    more = len(found.example_clusters) - _MOST_CLUSTERS
    return element("table", "".join(rows)) + (element("p", f"And {more} more.") if more > 0 else "")


def _row(head: str, *cells: str) -> str:
    first = element("th", head, style=_CELL + ";white-space:nowrap")
    short = "".join(element("td", cell, style=_CELL + ";white-space:nowrap") for cell in cells[:-1])
    return element("tr", first + short + element("td", cells[-1], style=_CELL))
