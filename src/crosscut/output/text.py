"""A user's text, made harmless for the place where it is shown."""

import sys
from collections.abc import Hashable
from numbers import Integral


def visible(text: str) -> str:
    """Control characters are spelled out."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def printable(text: str) -> str:
    """Safe for a terminal of any encoding."""
    text = "\n".join(map(visible, text.split("\n")))
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def spreadsheet_text(label: Hashable) -> str:
    """A leading quote keeps a spreadsheet from running the label as a formula."""
    text = str(label)
    risky = not isinstance(label, Integral) and text.lstrip().startswith(tuple("=+-@"))
    return "'" + text if risky or text.startswith(("\t", "\r")) else text
