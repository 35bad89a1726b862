"""A claim over a map: where its hypothesis holds, as the atlas records it, and its violations."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import contourpy
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from omegamap._atlas import Array
from omegamap._codes import FAILS, HOLDS, VERDICTS, VIOLATED
from omegamap.plot._view import View

STYLES = [("solid", "//"), ("dashed", "\\\\"), ("dotted", ".."), ("dashdot", "||")]
HATCHING = (0, 0, 0, 0.35)
# Marks stand for the points in one square of a lattice this fine, so that a lone point shows and a
# region of them leaves the map visible.
MARKS_PER_SIDE = 36
CROSS = {
    "marker": "X",
    "markersize": 5,
    "markerfacecolor": VERDICTS["violated"],
    "markeredgecolor": "white",
    "markeredgewidth": 0.4,
}


def _mark(ax: Axes, view: View, chosen: Array, **style: Any) -> Line2D:
    sides = view.positions(chosen)
    square = np.zeros(len(sides[0]), dtype=np.int64)
    for axis, values in zip(view.axes, sides, strict=False):
        square = square * (MARKS_PER_SIDE + 1) + np.rint(axis.fraction(values) * MARKS_PER_SIDE)
    firsts = np.unique(square, return_index=True)[1]
    x, y = (side[firsts] for side in sides)
    return ax.plot(x, y, linestyle="none", zorder=3, clip_on=False, in_layout=False, **style)[0]


def _contours(view: View, field: Array) -> Any:
    """On the cells' centres, and out to the frame. Vertices are in units of cells."""
    field = np.reshape(field, (len(view.values[0]), -1))
    sides = [np.r_[0, np.arange(size) + 0.5, size] for size in field.shape]
    padded = np.ma.masked_invalid(np.pad(field.T, 1, mode="edge"))
    return contourpy.contour_generator(*sides, padded, line_type="Separate", fill_type="OuterCode")


def _in_parameters(view: View, vertices: Array) -> Array:
    result = np.empty_like(vertices)
    for i, edges in enumerate(view.edges()):
        log = i < len(view.axes) and view.axes[i].log
        side = np.interp(vertices[:, i], np.arange(len(edges)), np.log(edges) if log else edges)
        result[:, i] = np.exp(side) if log else side
    return result


def _outline(ax: Axes, view: View, hypothesis: Array, dashes: str, hatch: str) -> Any:
    shading = {"fill": False, "hatch": hatch, "edgecolor": HATCHING, "linewidth": 0}
    regions = _contours(view, (hypothesis == HOLDS).astype(float)).filled(0.5, 2)
    for vertices, codes in zip(*regions, strict=True):
        ax.add_artist(PathPatch(Path(_in_parameters(view, vertices), codes), **shading))
    # No line is drawn beside a point where the hypothesis is pending or unknown.
    known = np.select([hypothesis == HOLDS, hypothesis == FAILS], [1.0, 0.0], np.nan)
    line = {"color": "black", "linewidth": 1.2, "linestyle": dashes}
    for vertices in _contours(view, known).lines(0.5):
        ax.plot(*_in_parameters(view, vertices).T, gid="boundary", **line)
    return Patch(**shading), Patch(fill=False, **line)


def overlay(ax: Axes, view: View, claims: Sequence[str]) -> dict[str, Any]:
    """Returns the legend's entries."""
    entries: dict[str, Any] = {}
    violated, culprits = np.zeros((), bool), []
    for claim, (dashes, hatch), marker in zip(claims, cycle(STYLES), cycle(".+1_")):
        place = view.place_of("claim", claim)
        hypothesis = view.read("hypothesis", claim=place)
        if view.sampled:
            style = {"marker": marker, "color": "black", "markersize": 3, "markeredgewidth": 0.5}
            style |= {"markeredgewidth": 0} if marker == "." else {}
            handle = _mark(ax, view, hypothesis == HOLDS, **style)
        else:
            handle = _outline(ax, view, hypothesis, dashes, hatch)
        nowhere = "" if (hypothesis == HOLDS).any() else " (nowhere here)"
        entries[f"hypothesis of {claim}{nowhere}"] = handle
        if (wrong := view.read("verdict", claim=place) == VIOLATED).any():
            violated = violated | wrong
            culprits.append(claim)
    if culprits:
        crosses = _mark(ax, view, violated, gid="violations", **CROSS)
        entries[f"violated: {', '.join(culprits)}"] = crosses
    return entries
