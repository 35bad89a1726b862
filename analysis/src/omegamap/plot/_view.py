"""The part of an atlas that one panel shows: a slice of a grid, or a projection of samples."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from omegamap import _atlas
from omegamap._atlas import Array
from omegamap._axis import Axis
from omegamap.plot import _figure

# Cells wider than this share of their axis are ticked at their own values, since round ticks would
# suggest that points between them, or beyond the ends, were computed.
WIDE_CELL = 0.15


class View:
    """Values come as [x, y] with both rising, or as [sample]. One axis alone makes a strip."""

    def __init__(
        self, atlas: xr.Dataset, sides: Sequence[str | None], at: Mapping[str, float] | None
    ) -> None:
        atlas, at = _atlas.restored(atlas), at or {}
        names = _atlas.axis_names(atlas)
        self.sampled = _atlas.is_sampled(atlas)
        self.axes = [Axis.of(atlas, name) for name in _chosen_sides(atlas, sides, at)]
        shown = [axis.name for axis in self.axes]
        others = [name for name in names if name not in shown]
        self.title = _atlas.text_attribute(atlas, "title") or atlas.attrs["model_name"]
        fixed = _atlas.fixed_parameters(atlas)
        if self.sampled:
            if at:
                raise ValueError("a sampled atlas has no slices: select samples with isel instead")
            cut = f"projected along {', '.join(others)}" if others else ""
        else:
            places = {name: _nearest(atlas, name, at.get(name)) for name in others}
            atlas = atlas.isel(places)
            cut = _figure.settings({name: atlas[name].item() for name in others})
        self.atlas = atlas
        self.detail = "; ".join(filter(None, [cut, _figure.settings(fixed)]))
        self.values = [atlas[name].values for name in shown]
        if not self.sampled:
            self._orders = [np.argsort(values) for values in self.values]
            self.values = [np.sort(values) for values in self.values]

    def read(self, name: str, **places: int) -> Array:
        """Any further dimensions come last."""
        data = self.atlas[name].isel(places)
        if self.sampled:
            return np.asarray(data.values)
        values = data.compute().transpose(*(axis.name for axis in self.axes), ...).values
        return np.asarray(values[np.ix_(*self._orders)])

    def place_of(self, dimension: str, name: str | None) -> int:
        return _figure.choose(dimension, name, _atlas.labels(self.atlas, dimension))

    @property
    def is_strip(self) -> bool:
        return len(self.axes) == 1

    def edges(self) -> list[Array]:
        edges = [axis.edges(values) for axis, values in zip(self.axes, self.values, strict=True)]
        return [*edges, np.array([0.0, 1.0])][:2]

    def positions(self, chosen: Array) -> list[Array]:
        """The x and y of the points where `chosen` is true."""
        places = np.nonzero(chosen) * (len(self.axes) if self.sampled else 1)
        sides = [values[place] for values, place in zip(self.values, places, strict=True)]
        return [*sides, np.full(len(sides[0]), 0.5)][:2]

    def frame(self, ax: Axes) -> None:
        _figure.label(ax, *(axis.label for axis in self.axes))
        for i, (axis, side) in enumerate(zip(self.axes, "xy", strict=False)):
            ends = axis.ends if self.sampled else self.edges()[i][[0, -1]]
            ax.set(**{f"{side}scale": "log" if axis.log else "linear", f"{side}lim": tuple(ends)})
            if axis.log:
                _figure.readable_log_ticks(getattr(ax, f"{side}axis"), *ends)
            values = self.values[i]
            if not self.sampled and np.all(np.diff(axis.fraction(values)) > WIDE_CELL):
                getattr(ax, f"set_{side}ticks")(values, [f"{value:.4g}" for value in values])

    def paint(self, ax: Axes, values: Array, last: Array | None = None, **colouring: Any) -> Any:
        """Cells or dots. Dots where `last` is true go on top of the others."""
        self.frame(ax)
        if self.is_strip:
            ax.set(ylim=(0, 1), yticks=[])
        many = values.size > _figure.MOST_VECTOR_MARKS
        if not self.sampled:
            cells = values.reshape(len(self.values[0]), -1).T
            # As vectors, cells show seams in most viewers.
            return ax.pcolormesh(*self.edges(), cells, rasterized=True, **colouring)
        done = self.read("checksum") != 0
        order = np.arange(done.sum()) if last is None else np.argsort(last[done], kind="stable")
        x, y = (side[order] for side in self.positions(done))
        # In square points: together the dots cover about half of the panel.
        area = np.clip(30_000 / max(len(x), 1), 0.5, 25)
        style = {"marker": "|", "s": 4000} if self.is_strip else {"s": area, "linewidths": 0}
        dots = values[done][order]
        return ax.scatter(x, y, c=dots, rasterized=many, plotnonfinite=True, **style, **colouring)


def _chosen_sides(
    atlas: xr.Dataset, sides: Sequence[str | None], at: Mapping[str, float]
) -> list[str]:
    names = _atlas.axis_names(atlas)
    taken = [name for name in (*sides, *at) if name is not None]
    for name in taken:
        _figure.choose("axis", name, names)
        if taken.count(name) > 1:
            raise ValueError(f"the axis {name!r} is given twice among x, y and at")
    if atlas["checksum"].size == 0:
        raise ValueError("the selection has no points")
    spare = [name for name in names if name not in taken]
    swept = [name for name in spare if atlas[name].size > 1]
    chosen = [name or (swept.pop(0) if swept else None) for name in sides]
    if not (shown := [name for name in chosen if name] or spare[:1]):
        raise ValueError("`at` fixes every axis, and leaves none to show")
    return shown


def _nearest(atlas: xr.Dataset, name: str, value: float | None) -> int:
    axis, values = Axis.of(atlas, name), atlas[name].values
    if value is None:
        return int(np.argsort(values)[len(values) // 2])
    edges = axis.edges(np.sort(values))
    if not edges[0] <= value <= edges[-1]:
        raise ValueError(f"{name} = {value:g} is outside {values.min():g} to {values.max():g}")
    return int(np.argmin(np.abs(axis.fraction(values) - axis.fraction(np.array(value)))))
