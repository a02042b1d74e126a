"""How the 64 bits of an energy are shared out. Each figure limits a sum of magnitudes."""

from crosscut._kernels import MOST_TOTAL_WEIGHT

KERNEL_BITS = MOST_TOTAL_WEIGHT.bit_length() - 1  # the kernels refuse more
DERIVED_BITS = KERNEL_BITS - 2  # for a model with rewards or tie-breakers added
MODEL_BITS = KERNEL_BITS - 3  # what a model is rounded to; the rest is room for multipliers
PRESOLVE_BITS = MODEL_BITS - 1  # presolve scales up to this, so that it can halve weights
BOUND_BITS = MODEL_BITS - 5  # a bound scales up to this, so that integer multipliers are fine


def scale_up(total: int, bits: int) -> int:
    """The largest power of two that keeps ``total`` within so many bits; at least 1."""
    return 1 << max(bits - total.bit_length(), 0)


def fits(total: int, bits: int = DERIVED_BITS) -> bool:
    return total.bit_length() <= bits
