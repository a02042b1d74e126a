"""Public names that are imported on first use, so that a package itself imports at once."""

import importlib
import sys
from collections.abc import Mapping


def resolve(package: str, homes: Mapping[str, str], name: str) -> object:
    """``homes`` gives each name's module, relative to the package. Any other is a submodule."""
    if name in homes:
        value = getattr(importlib.import_module(homes[name], package), name)
        setattr(sys.modules[package], name, value)
        return value
    try:
        if name.isidentifier() and not name.startswith("__"):
            return importlib.import_module(f"{package}.{name}")
    except ModuleNotFoundError as error:
        if error.name != f"{package}.{name}":
            raise
    raise AttributeError(f"module {package!r} has no attribute {name!r}")
