"""The attractors along one axis."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from omegamap._atlas import Array, labels
from omegamap._codes import REGIMES, spoken
from omegamap._files import FilePath
from omegamap.plot import _figure
from omegamap.plot._view import View


def _ticks(ax: Axes, along: Array, height: float, outcome: str) -> Any:
    style = {"color": REGIMES[outcome], "markeredgewidth": 2, "transform": ax.get_xaxis_transform()}
    return ax.plot(along, np.full(len(along), height), "|", **style)[0]


def _mark_absences(ax: Axes, view: View) -> dict[str, object]:
    """Ticks on the upper edge for starts that have no place in the diagram."""
    counts, outcomes = view.read("count"), labels(view.atlas, "outcome")
    entries = {}
    for name, height in (("unbounded", 0.985), ("undecided", 0.96)):
        if name in outcomes and (where := counts[:, outcomes.index(name)] > 0).any():
            entries[f"some starts {name}"] = _ticks(ax, view.values[0][where], height, name)
    return entries


def _extremes(view: View, place: int, log: bool) -> tuple[Array, Array]:
    high = view.read("attractor_max", variable=place)
    if not log:
        return view.read("attractor_min", variable=place), high
    # A minimum can be far below the least double, so the logarithms themselves are drawn.
    low = view.read("attractor_log10_min", variable=place)
    if (np.isnan(low) & np.isfinite(high)).any():
        raise ValueError("a signed variable has no logarithm")
    with np.errstate(divide="ignore"):
        return low, np.log10(high)


def bifurcation(
    atlas: xr.Dataset,
    variable: str | None = None,
    *,
    x: str | None = None,
    at: Mapping[str, float] | None = None,
    log: bool = False,
    ax: Axes | None = None,
    save: FilePath | None = None,
) -> Figure:
    """A variable's minimum and maximum on every attractor along `x`; with `log`, their logarithms.

    They are not joined by lines, since the atlas does not follow branches from point to point.
    """
    view = View(atlas, (x,), at)
    place = view.place_of("variable", variable)
    low, high = _extremes(view, place, log)
    outcomes = view.read("attractor_outcome")
    along = np.broadcast_to(view.values[0][:, None], outcomes.shape)
    ax = _figure.panel(ax)
    entries = {}
    for code, (name, colour) in enumerate(REGIMES.items()):
        if code == 0 or not (chosen := (outcomes == code) & np.isfinite(high)).any():
            continue
        style = {"color": colour, "rasterized": chosen.sum() > _figure.MOST_VECTOR_MARKS}
        if not view.sampled:
            bars = chosen & np.isfinite(low)
            ax.vlines(along[bars], low[bars], high[bars], alpha=0.2, linewidth=1, **style)
        ends = np.r_[low[chosen], high[chosen]]
        (entries[spoken(name)],) = ax.plot(np.tile(along[chosen], 2), ends, ".", ms=4, **style)
    if (gone := (outcomes > 0) & np.isneginf(low)).any():
        entries["reaches 0"] = _ticks(ax, along[gone], 0.015, "extinction")
    view.frame(ax)
    name = labels(view.atlas, "variable")[place]
    _figure.label(ax, view.axes[0].label, f"min and max of {'log₁₀ ' if log else ''}{name}")
    _figure.legend(ax, entries | _mark_absences(ax, view))
    _figure.entitle(ax, view.title, view.detail)
    return _figure.finish(ax.figure, save)
