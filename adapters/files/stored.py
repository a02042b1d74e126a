"""What the stored formats share: a JSON object that names its format and version."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any

from crosscut.errors import CrosscutError


@dataclass(frozen=True)
class StoredFormat:
    kind: str
    version: int
    error: type[CrosscutError]
    older: tuple[int, ...] = ()  # the earlier versions that are still read

    def header(self) -> dict[str, Any]:
        return {"format": f"crosscut-{self.kind}", "version": self.version}

    def parse(self, text: str | bytes) -> dict[str, Any]:
        try:
            record = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise self.error(
                f"this is not a crosscut {self.kind}, as it is not JSON: {error}"
            ) from None
        return self.checked(record)

    def checked(self, record: Any) -> dict[str, Any]:
        if not isinstance(record, dict) or record.get("format") != self.header()["format"]:
            raise self.error(f"this is not a crosscut {self.kind}")
        if record.get("version") not in (self.version, *self.older):
            raise self.error(
                f"the {self.kind} has format version {record.get('version')!r}, and this crosscut "
                f"reads version {self.version}; a newer release may read it"
            )
        return record
