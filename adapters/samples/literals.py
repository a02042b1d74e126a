"""Dicts and lists as Python prints them."""

from __future__ import annotations

import ast
import re
import warnings
from typing import Any

_NUMPY_SCALAR = re.compile(r"\bnp\.\w+\(([^()]*)\)")
_MOST_CHARACTERS = 2**24  # the syntax tree takes some hundred bytes for each


def parse_literal(text: str) -> Any:
    """Raises ValueError if it is none, or if a dict repeats a key."""
    if len(text) > _MOST_CHARACTERS:
        raise ValueError("it is too long to be read as printed by Python; save it as JSON")
    try:
        with warnings.catch_warnings(action="ignore"):  # about text that is no Python
            tree = ast.parse(_NUMPY_SCALAR.sub(r"\1", text.strip()), mode="eval")
        value = ast.literal_eval(tree)
    except (SyntaxError, ValueError, TypeError, MemoryError, RecursionError):
        raise ValueError(f"{text!r:.60} is not a dict or list as Python prints it") from None
    for keys in (node.keys for node in ast.walk(tree) if isinstance(node, ast.Dict)):
        if len({ast.literal_eval(key) for key in keys if key}) < len(keys):
            raise ValueError("a dict repeats a key")
    return value
