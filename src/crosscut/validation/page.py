"""The findings as HTML."""

from __future__ import annotations

from crosscut.adapters.samples.layout import some
from crosscut.validation.findings import Findings
from crosscut.validation.histogram import histogram
from crosscut.validation.markup import colour_of, document, element, escape, facts, swatch, table
from crosscut.validation.site_map import site_map
from crosscut.validation.summary import broken_lines, broken_title, example_title, summary_rows

_MOST_CLUSTERS = 20


def fragment(found: Findings) -> str:
    """Styled inline, so that it changes nothing around it in a notebook."""
    parts = [facts(summary_rows(found))]
    if found.counts.get("infeasible", 0) < found.num_occurrences.sum():
        parts += [element("h3", "Energies"), histogram(found)]
    if broken := broken_lines(found):
        rows = [(escape(share), escape(name)) for share, name in broken]
        parts += [element("h3", broken_title(found)), table(("Reads", "Constraint"), rows)]
    has_breaks = found.chain_breaks and any(found.chain_breaks.by_variable.values())
    if found.example is not None:
        parts += [element("h3", "Wrong clusters"), element("p", escape(example_title(found) + "."))]
    elif found.positions is not None and has_breaks:
        parts.append(element("h3", "Broken chains"))
    if found.positions is not None and (found.example is not None or has_breaks):
        parts.append(site_map(found, found.positions))
    if found.example is not None:
        parts.append(_cluster_table(found))
    return element("div", "\n".join(parts))


def page(found: Findings) -> str:
    return document("Validation of samples", fragment(found))


def _cluster_table(found: Findings) -> str:
    rows = [
        (
            swatch(colour_of(i), str(i + 1)),
            f"{cluster.gain:.6g}",
            str(len(cluster.variables)),
            element(
                "code",
                escape(some(cluster.variables)),
                style="font-size:.8em;overflow-wrap:anywhere",
            ),
        )
        for i, cluster in enumerate(found.example_clusters[:_MOST_CLUSTERS])
    ]
    more = len(found.example_clusters) - _MOST_CLUSTERS
    return table(("Cluster", "Gain", "Size", "Labels"), rows) + (
        element("p", f"And {more} more.") if more > 0 else ""
    )
