"""One pass over every point of an atlas, for totals that thinning does not change."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from omegamap import _atlas
from omegamap._atlas import Array
from omegamap._codes import REGIMES, VERDICTS, VIOLATED


@dataclass(frozen=True)
class Totals:
    regimes: Array  # points by code
    verdicts: Array  # [claim, code]
    violations: list[Array]  # for each claim, the indices of the points, rising
    coarse: int  # points at which the grid in space is too coarse


def count_totals(atlas: xr.Dataset) -> Totals:
    claims = len(_atlas.labels(atlas, "claim"))
    regimes = np.zeros(len(REGIMES), np.int64)
    verdicts = np.zeros((claims, len(VERDICTS)), np.int64)
    violations: list[list[Array]] = [[] for _ in range(claims)]
    coarse = 0
    for places, part in _atlas.blocks(atlas):
        block = atlas.isel(part)
        if "coarse_grid" in block:
            coarse += np.count_nonzero(_atlas.rows(block, "coarse_grid"))
        regimes += _tally(_atlas.rows(block, "regime"), len(REGIMES))
        for claim, codes in enumerate(_atlas.rows(block, "verdict").T):
            verdicts[claim] += _tally(codes, len(VERDICTS))
            found = np.flatnonzero(codes == VIOLATED) + places.start
            violations[claim].append(found.astype(np.uint32))
    return Totals(regimes, verdicts, [np.concatenate(parts) for parts in violations], coarse)


def _tally(codes: Array, count: int) -> Array:
    """A code that does not exist is damage, and counts as pending."""
    return np.bincount(np.where(codes < count, codes, 0), minlength=count)
