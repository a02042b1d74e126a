"""HTML and SVG elements in which a user's text stays text."""

import html

from crosscut.output.text import visible


def escape(text: str) -> str:
    return html.escape(visible(text))


def element(tag: str, markup: str = "", **attributes: object) -> str:
    """``markup`` goes in as it is. An underscore in an attribute's name is a hyphen."""
    shown = ""
    for name, value in attributes.items():
        text = f"{value:.1f}" if isinstance(value, float) else html.escape(str(value))
        shown += f' {name.replace("_", "-")}="{text}"'
    return f"<{tag}{shown}>{markup}</{tag}>"
