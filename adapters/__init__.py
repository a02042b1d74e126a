"""Everything that speaks another library or a file format."""

from crosscut.adapters.conversion import bqm_to_maxcut, cut_to_sample, maxcut_to_bqm
from crosscut.adapters.drawing import Copy
from crosscut.adapters.model import APEX

__all__ = ["APEX", "Copy", "bqm_to_maxcut", "cut_to_sample", "maxcut_to_bqm"]
