"""Whether what crosscut's own sampler said of its samples was said about this model."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import dimod

from crosscut.adapters.fingerprint import fingerprint
from crosscut.adapters.model import model_of_bqm
from crosscut.errors import CrosscutError

logger = logging.getLogger(__name__)

_ANOTHER_MODEL = (
    "The samples' fingerprint is another model's, as after a composite that scales, clips, reduces "
    "or embeds. So info['optimal'] and info['lower_bound'] do not carry over to this model."
)


def warn_of_claims(info: Mapping[str, Any], bqm: Any = None) -> list[str]:
    """Also as a note. Without a ``bqm`` the model is a program, which has no fingerprint."""
    if "lower_bound" not in info or not isinstance(given := info.get("fingerprint"), str):
        return []
    if bqm is not None and given in _fingerprints(bqm):
        return []
    logger.warning(_ANOTHER_MODEL)
    return [_ANOTHER_MODEL]


def _fingerprints(bqm: Any) -> Iterator[str]:
    """In its own vartype, and then in the other, which has the same energies."""
    yield fingerprint(model_of_bqm(bqm).terms)
    other = dimod.BINARY if bqm.vartype is dimod.SPIN else dimod.SPIN
    with suppress(CrosscutError):  # the conversion may overflow
        yield fingerprint(model_of_bqm(bqm.change_vartype(other, inplace=False)).terms)
