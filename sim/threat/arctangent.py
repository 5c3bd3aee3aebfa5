"""The arctangent that every threat needs. The C library's would take half of a large engagement's time."""

import math

from solvers.core.jit import kernel_part

_TAN_OF_A_SIXTEENTH_TURN = math.tan(math.pi / 8)
_SERIES = (
    -0.01917688711906226,
    0.03923165829558719,
    -0.0508544973794026,
    0.0585814891280221,
    -0.06664511447381948,
    0.07692183190826087,
    -0.09090904578123903,
    0.11111111015256361,
    -0.14285714284666542,
    0.1999999999999552,
    -0.3333333333333333,
)
"""Chebyshev's fit to (atan(t) / t - 1) / t² in powers of t², the highest first, for t up to that tangent."""


@kernel_part
def arctangent(across: float, along: float) -> float:
    """Return ``math.atan2(across, along)`` within rounding, for ``across`` of 0 or more. (0, 0) gives 0."""
    ahead = abs(along)
    low, high = (across, ahead) if across < ahead else (ahead, across)
    # Measure from the nearest axis or diagonal, so that the tangent is small.
    diagonal = low > _TAN_OF_A_SIXTEENTH_TURN * high
    rise, run = (low - high, low + high) if diagonal else (low, high)
    tangent = rise / (run if run > 0 else 1.0)
    square, series = tangent * tangent, 0.0
    for coefficient in _SERIES:
        series = series * square + coefficient
    angle = tangent + tangent * square * series + (math.pi / 4 if diagonal else 0.0)
    angle = math.pi / 2 - angle if across > ahead else angle
    return math.pi - angle if along < 0 else angle
