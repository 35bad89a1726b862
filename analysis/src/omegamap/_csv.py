"""Tidy tables. Column names have a dot or are the atlas's own, so no parameter can share one."""

import csv
from typing import Any, Literal

import numpy as np
import xarray as xr

from omegamap import _atlas
from omegamap._atlas import Array, labels, rows
from omegamap._files import FilePath, replacing

# Columns, and for each row the place of its point in the block.
Table = tuple[dict[str, Array], Array]

# A spreadsheet runs a cell that begins with one of these.
FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r", "\n")


def _as_text(text: str) -> str:
    risky = text.startswith(FORMULA_MARKS) or text.lstrip().startswith(FORMULA_MARKS)
    return "'" + text if risky else text


def _words(words: list[str], codes: Array) -> Array:
    return np.take(np.array([_as_text(word) for word in words], dtype=object), codes)


def _named(block: xr.Dataset, name: str) -> Array:
    return _words(_atlas.meanings(block[name]), rows(block, name))


def _spread(prefix: str, names: list[str], values: Array) -> dict[str, Array]:
    return {f"{prefix}.{name}": values[:, i] for i, name in enumerate(names)}


def _points(block: xr.Dataset) -> Table:
    columns = {"regime": _named(block, "regime"), "attractors": rows(block, "attractors")}
    if "coarse_grid" in block:
        columns["coarse_grid"] = rows(block, "coarse_grid")
    columns |= _spread("count", labels(block, "outcome"), rows(block, "count"))
    columns |= _spread("undecided", labels(block, "reason"), rows(block, "undecided"))
    columns |= _spread("verdict", labels(block, "claim"), _named(block, "verdict"))
    done = np.flatnonzero(rows(block, "checksum"))
    return {name: values[done] for name, values in columns.items()}, done


def _attractors(block: xr.Dataset) -> Table:
    used = np.nonzero(rows(block, "attractor_outcome"))
    columns = {"attractor": used[1]}
    for name in ("attractor_outcome", "attractor_motion"):
        columns[name] = _named(block, name)[used]
    columns["attractor_count"] = rows(block, "attractor_count")[used]
    columns["attractor_share"] = columns["attractor_count"] / block.attrs["starts"]
    for name in ("attractor_period", "attractor_exponent"):
        columns[name] = rows(block, name)[used]
    for name in ("survivors", "min", "log10_min", "max", "mean", "start"):
        columns |= _spread(name, labels(block, "variable"), rows(block, f"attractor_{name}")[used])
    return columns, used[0]


def _verdicts(block: xr.Dataset) -> Table:
    used = np.nonzero(rows(block, "verdict"))
    columns = {"claim": _words(labels(block, "claim"), used[1])}
    for name in ("hypothesis", "verdict"):
        columns[name] = _named(block, name)[used]
    return columns, used[0]


def _cells(values: Array) -> Any:
    if values.dtype.kind == "f":
        return np.where(np.isnan(values), "", values.astype(object)).tolist()
    return values.tolist()


def to_csv(
    atlas: xr.Dataset,
    path: FilePath,
    table: Literal["points", "attractors", "verdicts"] = "points",
) -> None:
    """Writes a row for each finished point, each of their attractors, or each point and claim.

    `atlas` may be a selection. It is read a block at a time, so it need not fit in memory.
    """
    makers = {"points": _points, "attractors": _attractors, "verdicts": _verdicts}
    if table not in makers:
        raise ValueError(f"there is no table {table!r}; the choices are {', '.join(makers)}")
    atlas = _atlas.restored(atlas)
    parts = [part for _, part in _atlas.blocks(atlas)] or [{}]
    with replacing(path) as file:
        writer = csv.writer(file)
        for number, part in enumerate(parts):
            block = atlas.isel(part)
            results, points = makers[table](block)
            columns = {"point.index": _atlas.point_indices(block)[points]}
            columns |= {name: rows(block, name)[points] for name in _atlas.axis_names(block)}
            columns |= results
            if number == 0:
                writer.writerow(map(_as_text, columns))
            writer.writerows(zip(*map(_cells, columns.values()), strict=True))
