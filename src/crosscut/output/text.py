"""A user's text, made harmless for the place where it is shown."""

from collections.abc import Hashable

import numpy as np


def visible(text: str) -> str:
    """Control characters are spelled out."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def spreadsheet_text(label: Hashable) -> str:
    """A leading quote keeps a spreadsheet from running the label as a formula."""
    text = str(label)
    risky = not isinstance(label, int | np.integer) and text.lstrip().startswith(tuple("=+-@"))
    return "'" + text if risky or text.startswith(("\t", "\r")) else text
