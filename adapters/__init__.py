"""Everything that speaks another library or a file format."""

import sys

from crosscut.adapters.drawing import Copy
from crosscut.adapters.model import APEX
from crosscut.adapters.ocean import sampler
from crosscut.adapters.ocean.conversion import bqm_to_maxcut, cut_to_sample, maxcut_to_bqm

__all__ = ["APEX", "Copy", "bqm_to_maxcut", "cut_to_sample", "maxcut_to_bqm"]

sys.modules[f"{__name__}.sampler"] = sampler  # stored pickles look for it under this name
