"""One trajectory of a model with diffusion."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from omegamap._atlas import Array
from omegamap._files import FilePath
from omegamap.plot import _figure
from omegamap.plot._point import Point

SNAPSHOTS = 4


def _paint(ax: Axes, values: Array, extent: tuple[float, ...], whole: Array, **style: Any) -> Any:
    scale = {"vmin": min(0, np.nanmin(whole)), "vmax": np.nanmax(whole), "cmap": "viridis"}
    return ax.imshow(values, origin="lower", extent=extent, **scale, **style)


def _history(ax: Axes, times: Array, values: Array, length: float) -> Any:
    half = (times[1] - times[0]) / 2 if len(times) > 1 else 0.5
    _figure.label(ax, "time", "position")
    extent = (times[0] - half, times[-1] + half, 0, length)
    return _paint(ax, values.T, extent, values, aspect="auto")


def _snapshots(row: Array, times: Array, values: Array, space: dict[str, Any]) -> Any:
    (width, height), (nx, ny) = space["size"], space["cells"]
    for ax, k in zip(row, np.linspace(0, len(times) - 1, SNAPSHOTS).astype(int), strict=True):
        image = _paint(ax, values[k].reshape(ny, nx), (0, width, 0, height), values, aspect="auto")
        ax.set_box_aspect(np.clip(height / width, 1 / 3, 3 / 2))
        ax.set_title(f"t = {times[k]:.4g}", fontsize="small")
        _figure.label(ax, "length", "width")
    return image


def space_time(
    point: FilePath, *, start: int | None = None, save: FilePath | None = None
) -> Figure:
    """Each variable over position and time; on a rectangle, at four times.

    `start` is the number of one of the file's trajectories; by default the first, which goes to
    the attractor with the largest basin.
    """
    data = Point(point)
    if data.space is None:
        raise ValueError(f"the model of {point} has no [space]: use time_series")
    numbers = [str(orbit.start) for orbit in data.orbits]
    orbit = data.orbits[_figure.choose("start", None if start is None else str(start), numbers)]
    count, on_line = len(data.variables), len(data.space["cells"]) == 1
    columns = 1 if on_line else SNAPSHOTS
    figure, grid = _figure.panels(count, columns, 1.3 + 1.6 * count, sharex=True, sharey=True)
    for variable, row in enumerate(grid):
        values = orbit.states[:, variable]
        if on_line:
            image = _history(row[0], orbit.times, values, data.space["size"][0])
        else:
            image = _snapshots(row, orbit.times, values, data.space)
        bar = figure.colorbar(image, ax=list(row), aspect=12)
        bar.set_label(_figure.fitted(data.variables[variable], 20), **_figure.PLAIN)
        for ax in row:
            ax.label_outer()
    fate = f"start {orbit.start} → {data.basin(orbit.fate).label} of starts"
    _figure.entitle_figure(figure, data.title, f"{data.detail}; {fate}")
    return _figure.finish(figure, save)
