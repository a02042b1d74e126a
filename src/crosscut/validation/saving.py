"""A result in the form that its file's suffix asks for."""

import os
from pathlib import Path
from typing import Protocol

from crosscut.output.atomic import write_atomically


class Printable(Protocol):
    def summary(self) -> str: ...
    def to_html(self) -> str: ...
    def to_json(self) -> str: ...
    def to_csv(self) -> str: ...


def save_by_suffix(result: Printable, path: str | os.PathLike[str]) -> None:
    forms = {
        ".html": result.to_html,
        ".htm": result.to_html,
        ".json": result.to_json,
        ".csv": result.to_csv,
    }
    write_atomically(path, forms.get(Path(path).suffix.lower(), lambda: result.summary() + "\n")())
