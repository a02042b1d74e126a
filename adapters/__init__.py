"""Everything that speaks another library or a file format."""

from typing import TYPE_CHECKING

from crosscut import lazy

# A public name stands here, and below for type checkers.
_HOMES = {
    "APEX": ".model",
    "Copy": ".drawing",
    "bqm_to_maxcut": ".ocean.conversion",
    "bqm_to_pulp": ".milp",
    "cut_to_sample": ".ocean.conversion",
    "maxcut_to_bqm": ".ocean.conversion",
}

if TYPE_CHECKING:
    from crosscut.adapters.drawing import Copy as Copy
    from crosscut.adapters.milp import bqm_to_pulp as bqm_to_pulp
    from crosscut.adapters.model import APEX as APEX
    from crosscut.adapters.ocean.conversion import bqm_to_maxcut as bqm_to_maxcut
    from crosscut.adapters.ocean.conversion import cut_to_sample as cut_to_sample
    from crosscut.adapters.ocean.conversion import maxcut_to_bqm as maxcut_to_bqm
else:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        return lazy.resolve(__name__, _HOMES, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
