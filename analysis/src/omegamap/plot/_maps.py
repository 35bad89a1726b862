"""Maps of an atlas over two of its axes."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
import xarray as xr
from matplotlib import colors
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from omegamap._atlas import Array, labels
from omegamap._codes import NO_VALUE, REGIMES, VERDICT_MEANINGS, VERDICTS, VIOLATED, spoken
from omegamap._files import FilePath
from omegamap.plot import _claims, _figure
from omegamap.plot._view import View

STRIP_HEIGHT = 2.6


def _panel(view: View, ax: Axes | None) -> Axes:
    return _figure.panel(ax, STRIP_HEIGHT if view.is_strip else _figure.HEIGHT)


def _paint_codes(ax: Axes, view: View, codes: Array, palette: Mapping[str, str]) -> dict[str, Any]:
    """Returns a swatch for each code that occurs."""
    counts = np.bincount(codes.ravel(), minlength=len(palette))
    colouring = colors.ListedColormap(list(palette.values()))
    rarity = -counts[codes] if view.sampled else None
    view.paint(ax, codes, rarity, cmap=colouring, vmin=-0.5, vmax=len(palette) - 0.5)
    present = [name for name, count in zip(palette, counts, strict=True) if count]
    return {name: _figure.swatch(palette[name]) for name in present}


def _pending(view: View) -> Array:
    return np.asarray(view.read("checksum") == 0)


def _paint_numbers(ax: Axes, view: View, values: Array, **colouring: Any) -> Any:
    """On grey where there is no value, and on white where the point is pending."""
    ground = colors.ListedColormap([NO_VALUE, REGIMES["pending"]])
    view.paint(ax, _pending(view).astype(float), cmap=ground, vmin=0, vmax=1)
    return view.paint(ax, np.ma.masked_invalid(values), **colouring)


def _number_map(view: View, values: Array, name: str, absent: str, ax: Axes | None) -> Figure:
    ax = _panel(view, ax)
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if finite.size else (0, 1)
    log = _figure.spans_decades(finite, 1)
    scale = colors.LogNorm(low, high) if log else colors.Normalize(low, high or 1)
    painted = _paint_numbers(ax, view, values, cmap=matplotlib.colormaps["viridis"], norm=scale)
    if finite.size:
        bar = ax.figure.colorbar(painted, ax=ax)
        bar.set_label(_figure.fitted(name, _figure.LABEL_LINE), **_figure.PLAIN)
        if log:
            _figure.readable_log_ticks(bar.ax.yaxis, low, high)
    pending = _pending(view)
    grounds = [(absent, NO_VALUE, ~np.isfinite(values) & ~pending), ("pending", "white", pending)]
    entries = {words: _figure.swatch(colour) for words, colour, where in grounds if where.any()}
    # Under the x label, whatever the panel's height.
    below = matplotlib.transforms.offset_copy(ax.transAxes, ax.figure, y=-32, units="points")
    placing = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
    _figure.legend(ax, entries, ncols=2, **placing)
    _figure.entitle(ax, view.title, view.detail)
    return ax.figure


def regimes(
    atlas: xr.Dataset,
    claims: str | Sequence[str] = (),
    *,
    x: str | None = None,
    y: str | None = None,
    at: Mapping[str, float] | None = None,
    ax: Axes | None = None,
    save: FilePath | None = None,
) -> Figure:
    """The regime map. Each claim's hypothesis is outlined and hatched, its violations crossed."""
    view = View(atlas, (x, y), at)
    ax = _panel(view, ax)
    swatches = _paint_codes(ax, view, view.read("regime"), REGIMES)
    entries = {spoken(name): swatch for name, swatch in swatches.items()}
    entries |= _claims.overlay(ax, view, [claims] if isinstance(claims, str) else claims)
    _figure.legend(ax, entries)
    _figure.entitle(ax, view.title, view.detail)
    return _figure.finish(ax.figure, save)


def verdicts(
    atlas: xr.Dataset,
    claim: str,
    *,
    x: str | None = None,
    y: str | None = None,
    at: Mapping[str, float] | None = None,
    ax: Axes | None = None,
    save: FilePath | None = None,
) -> Figure:
    """A claim's verdicts. Its slack is where the conclusion holds without the hypothesis."""
    view = View(atlas, (x, y), at)
    codes = view.read("verdict", claim=view.place_of("claim", claim))
    ax = _panel(view, ax)
    swatches = _paint_codes(ax, view, codes, VERDICTS)
    entries = {f"{name}: {VERDICT_MEANINGS[name]}": swatch for name, swatch in swatches.items()}
    entries |= _claims.overlay(ax, view, [claim])
    _figure.legend(ax, entries)
    count = f"violated at {np.count_nonzero(codes == VIOLATED)} of {np.count_nonzero(codes)} points"
    _figure.entitle(ax, f"{claim}: {count}", view.detail)
    return _figure.finish(ax.figure, save)


def shares(
    atlas: xr.Dataset,
    outcomes: str | Sequence[str] = (),
    *,
    x: str | None = None,
    y: str | None = None,
    at: Mapping[str, float] | None = None,
    save: FilePath | None = None,
) -> Figure:
    """The share of starts with each outcome, a panel each; by default, every one that occurs.

    The name "largest" stands for the share of the largest basin, which also tells apart several
    attractors with one outcome. By default it is shown if any point is multistable.
    """
    view = View(atlas, (x, y), at)
    by_outcome = np.moveaxis(view.read("count"), -1, 0)
    counts = dict(zip(labels(view.atlas, "outcome"), by_outcome, strict=True))
    found = [name for name, count in counts.items() if count.any()]
    found += ["largest"] if (view.read("attractors") > 1).any() else []
    counts["largest"] = view.read("attractor_count", attractor=0)
    names = [outcomes] if isinstance(outcomes, str) else list(outcomes) or found or ["largest"]
    columns = min(len(names), 2)
    rows = math.ceil(len(names) / columns)
    height = _figure.HEIGHT if len(names) == 1 else 0.9 + 2.3 * rows
    figure, grid = _figure.panels(rows, columns, height)
    pending = _pending(view)
    for ax, name in zip(grid.flat, names, strict=False):
        _figure.choose("outcome", name, list(counts))
        share = np.where(pending, np.nan, counts[name] / view.atlas.attrs["starts"])
        # From a grey, so that none of the starts differs from pending.
        ramp = colors.LinearSegmentedColormap.from_list(name, ["0.93", REGIMES.get(name, "0.3")])
        painted = view.paint(ax, np.ma.masked_invalid(share), cmap=ramp, vmin=0, vmax=1)
        figure.colorbar(painted, ax=ax, label="share of starts")
        _figure.entitle(ax, "largest basin" if name == "largest" else spoken(name))
        _figure.label(ax, *(axis.name for axis in view.axes))
    for ax in grid.flat[len(names) :]:
        ax.remove()
    unfinished = "; white is pending" if pending.any() else ""
    _figure.entitle_figure(figure, view.title, view.detail + unfinished)
    return _figure.finish(figure, save)


def period(
    atlas: xr.Dataset,
    *,
    x: str | None = None,
    y: str | None = None,
    at: Mapping[str, float] | None = None,
    ax: Axes | None = None,
    save: FilePath | None = None,
) -> Figure:
    """The period of each point's periodic attractor; of several, that with the largest basin."""
    view = View(atlas, (x, y), at)
    periods = view.read("attractor_period")
    first = np.argmax(np.isfinite(periods), axis=-1, keepdims=True)
    values = np.take_along_axis(periods, first, -1)[..., 0]
    return _figure.finish(_number_map(view, values, "period", "no cycle found", ax), save)


def amplitude(
    atlas: xr.Dataset,
    variable: str | None = None,
    *,
    x: str | None = None,
    y: str | None = None,
    at: Mapping[str, float] | None = None,
    ax: Axes | None = None,
    save: FilePath | None = None,
) -> Figure:
    """A variable's maximum minus its minimum; of several attractors, the greatest."""
    view = View(atlas, (x, y), at)
    place = view.place_of("variable", variable)
    ranges = view.read("attractor_max", variable=place) - view.read("attractor_min", variable=place)
    values = np.fmax.reduce(ranges, axis=-1)
    name = labels(view.atlas, "variable")[place]
    figure = _number_map(view, values, f"max {name} − min {name}", "no bounded attractor", ax)
    return _figure.finish(figure, save)
