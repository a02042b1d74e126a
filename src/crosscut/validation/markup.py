"""HTML and SVG elements in which a user's text stays text."""

import html
from collections.abc import Iterable, Sequence

from crosscut.output.text import visible

_COLOURS = ("#d73027", "#4575b4", "#e08214", "#9970ab", "#1b9e77", "#e7298a", "#a6761d")
_PAGE_STYLE = (
    ":root{color-scheme:light dark}h1{font-size:1.6em}"
    "body{font:15px/1.45 system-ui,sans-serif;max-width:680px;margin:1.5em auto;padding:0 .8em}"
)
_CELL = (
    "text-align:left;vertical-align:top;padding:.25em .8em .25em 0;border-bottom:1px solid #8884"
)


def escape(text: str) -> str:
    return html.escape(visible(text))


def element(tag: str, markup: str = "", **attributes: object) -> str:
    """``markup`` goes in as it is. An underscore in an attribute's name is a hyphen."""
    shown = ""
    for name, value in attributes.items():
        text = f"{value:.1f}" if isinstance(value, float) else html.escape(str(value))
        shown += f' {name.replace("_", "-")}="{text}"'
    return f"<{tag}{shown}>{markup}</{tag}>"


def document(title: str, markup: str) -> str:
    """A whole page, with no script and no outside file."""
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
        + element("title", escape(title))
        + element("style", _PAGE_STYLE)
    )
    body = element("body", element("h1", escape(title)) + markup)
    return "<!DOCTYPE html>\n" + element("html", element("head", head) + body, lang="en") + "\n"


def facts(rows: Iterable[tuple[str, str]]) -> str:
    """Names beside their values, or on a narrow screen above them."""
    items = [
        element(
            "div",
            element("dt", escape(name), style="flex:0 0 13em;font-weight:600")
            + element("dd", escape(value), style="flex:1 1 20em;margin:0"),
            style="display:flex;flex-wrap:wrap;padding:.2em 0;overflow-wrap:anywhere",
        )
        for name, value in rows
    ]
    return element("dl", "".join(items))


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The cells are markup, and a row of one is a heading. What is too wide scrolls by itself."""
    lines = ["".join(element("th", name, style=_CELL) for name in head)]
    for row in rows:
        if len(row) == 1:
            style = f"{_CELL};padding-top:.8em;overflow-wrap:anywhere"
            lines.append(element("th", row[0], colspan=len(head), style=style))
        else:
            lines.append("".join(element("td", cell, style=_CELL) for cell in row))
    markup = "".join(element("tr", line) for line in lines)
    grid = element("table", markup, style="border-collapse:collapse;width:100%")
    return element("div", grid, style="overflow-x:auto")


def colour_of(number: int) -> str:
    return _COLOURS[number % len(_COLOURS)]


def swatch(colour: str, text: str, symbol: str = "\N{BLACK CIRCLE}") -> str:
    return element("span", symbol, style=f"color:{colour}") + "&nbsp;" + escape(text)


def legend(swatches: Iterable[str]) -> str:
    style = "display:flex;flex-wrap:wrap;gap:0 1.2em;font-size:13px;overflow-wrap:anywhere"
    return element("p", "".join(element("span", item) for item in swatches), style=style)
