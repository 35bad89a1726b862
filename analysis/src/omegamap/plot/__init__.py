"""Figures of an atlas, and of one point from `omegamap point --write`.

Each function returns a Matplotlib Figure, and with `save` also writes it as PDF, SVG or PNG. Those
with one panel draw into `ax` if it is given.

An atlas is a Dataset from `omegamap.open`, or a selection from one. `x` and `y` name the axes to
show, by default the first two. A grid is sliced at the values nearest to `at`, or else in the
middle of its other axes; a sampled atlas is projected.
"""

from omegamap.plot._bifurcation import bifurcation
from omegamap.plot._maps import amplitude, period, regimes, shares, verdicts
from omegamap.plot._orbits import phase_portrait, time_series
from omegamap.plot._space import space_time

__all__ = [
    "amplitude",
    "bifurcation",
    "period",
    "phase_portrait",
    "regimes",
    "shares",
    "space_time",
    "time_series",
    "verdicts",
]
