"""Which points the page holds, when it cannot hold all."""

import math
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from omegamap import _atlas
from omegamap._atlas import Array
from omegamap._axis import Axis


@dataclass(frozen=True)
class Selection:
    indices: Array  # of the points, one for each cell or dot
    note: str = ""
    # For a grid: the points to a cell along each axis.
    strides: list[int] = field(default_factory=list)
    # For a thinned grid, [cell, claim]: one more than the index of a point there that violates the
    # claim, or 0.
    violators: Array | None = None


def select(atlas: xr.Dataset, violations: list[Array], room: int) -> Selection:
    if _atlas.is_sampled(atlas):
        return _select_samples(atlas, violations, room)
    return _select_cells(atlas, violations, room)


def _strides(shape: list[int], room: int) -> list[int]:
    strides, cells = [1] * len(shape), list(shape)
    while math.prod(cells) > room:
        longest = cells.index(max(cells))
        strides[longest] = math.ceil(shape[longest] / (cells[longest] - 1))
        cells[longest] = math.ceil(shape[longest] / strides[longest])
    return strides


def _select_cells(atlas: xr.Dataset, violations: list[Array], room: int) -> Selection:
    names = _atlas.axis_names(atlas)
    shape = [atlas.sizes[name] for name in names]
    strides = _strides(shape, room)
    starts = [np.arange(0, size, stride) for size, stride in zip(shape, strides, strict=True)]
    middles = [(s + np.r_[s[1:], size] - 1) // 2 for s, size in zip(starts, shape, strict=True)]
    indices = np.ravel(np.ravel_multi_index(np.ix_(*middles), shape))
    if max(strides) == 1:
        return Selection(indices, strides=strides)

    violators = np.zeros((len(indices), len(violations)), np.uint32)
    # The claim with the fewest violations comes last, and so has the last word on a cell's point.
    for claim in sorted(range(len(violations)), key=lambda claim: -len(violations[claim])):
        places = np.unravel_index(violations[claim], shape)
        coarse = tuple(place // stride for place, stride in zip(places, strides, strict=True))
        cells = np.ravel_multi_index(coarse, [len(s) for s in starts])
        cells, firsts = np.unique(cells, return_index=True)
        indices[cells] = violations[claim][firsts]
        violators[cells, claim] = indices[cells] + 1
    block = " × ".join(f"{stride} in {name}" for name, stride in zip(names, strides, strict=True))
    note = (
        f"Thinned to {len(indices):,} of {math.prod(shape):,} points. A cell stands for a block of "
        f"points ({block}) and shows the middle one, or one that violates a claim. It is marked as "
        "violated if any point of its block is. The tables count every point."
    )
    return Selection(indices, note, strides, violators)


def _spread(fractions: Array, room: int) -> Array:
    """One point from each occupied box of the finest lattice that leaves at most `room`."""
    boxes, kept = np.zeros(fractions.shape[1], np.int64), np.zeros(1, np.int64)
    # Each step halves the boxes along one axis; 24 halvings exhaust single precision.
    for depth in range(1, 25):
        for values in fractions:
            halves = 2 * boxes + (np.clip(values * 2**depth, 0, 2**depth - 1).astype(np.int64) & 1)
            occupied = np.bincount(halves) > 0
            if occupied.sum() > room:
                return kept
            boxes = (np.cumsum(occupied) - 1)[halves]
            kept = np.zeros(occupied.sum(), np.int64)
            kept[boxes] = np.arange(len(boxes))
    return kept


def _select_samples(atlas: xr.Dataset, violations: list[Array], room: int) -> Selection:
    total = atlas.sizes["sample"]
    if total <= room:
        return Selection(np.arange(total))
    # Half of the room is for violations; what a claim does not need goes to the next.
    kept, spare, crowded = [], room // 2, False
    for done, found in enumerate(sorted(violations, key=len)):
        share = max(spare // (len(violations) - done), 1)
        if len(found) > share:
            axes = [Axis.of(atlas, name) for name in _atlas.axis_names(atlas)]
            sides = [axis.fraction(atlas[axis.name].values[found]) for axis in axes]
            found, crowded = found[_spread(np.array(sides, np.float32), share)], True
        kept.append(found)
        spare -= len(found)
    # Any beginning of a Sobol sequence fills the box evenly.
    first = max(room // 2 + spare, 1)
    indices = np.unique(np.concatenate([np.arange(first), *kept]))
    others = "every other that violates a claim"
    if crowded:
        others = "of those that violate a claim, one from every part of the box that has any"
    note = (
        f"Thinned to {len(indices):,} of {total:,} samples: the first {first:,} and {others}. "
        "The tables count every sample."
    )
    return Selection(indices, note)
