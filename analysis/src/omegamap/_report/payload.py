"""The chosen points' values, packed for data.js."""

import base64
import zlib
from collections.abc import Container, Hashable
from typing import Any

import numpy as np
import xarray as xr

from omegamap import _atlas
from omegamap._atlas import Array

# In the order in which a point's checksum covers them.
DATASETS = """count undecided attractors steps verdict hypothesis coarse_grid attractor_outcome
attractor_motion attractor_survivors attractor_count attractor_period attractor_exponent
attractor_min attractor_log10_min attractor_max attractor_mean attractor_start
attractor_first_start regime""".split()
NOT_SHOWN = ("steps", "attractor_start", "attractor_first_start")
# Bits of mantissa that keep a number to a third of a unit of the last digit shown, or better.
MANTISSA_BITS = {4: 14, 3: 11}
# Below this a minimum is shown through its logarithm, since doubles lose digits and then vanish.
LEAST_MINIMUM = 1e-300


def datasets(atlas: Container[Hashable]) -> list[str]:
    """Only a model in space has `coarse_grid`."""
    return [name for name in DATASETS if name in atlas]


def _is_sound(indices: Array, columns: list[Array], checksums: Array) -> Array:
    parts = [indices.astype("<u8"), *(column for column in columns if column.size)]
    as_bytes = [np.ascontiguousarray(p).reshape(len(indices), -1).view(np.uint8) for p in parts]
    sums = np.fromiter(map(zlib.crc32, np.hstack(as_bytes)), np.uint32, len(indices))
    return np.asarray(np.maximum(sums, 1) == checksums)


def gather(atlas: xr.Dataset, indices: Array) -> tuple[dict[str, Array], int]:
    """A row for each index, and how many points are damaged. Those are made pending."""
    names = (_atlas.axis_names(atlas) if _atlas.is_sampled(atlas) else []) + datasets(atlas)
    order = np.argsort(indices)
    rising = indices[order]
    result: dict[str, Array] = {}
    damaged = 0
    for places, part in _atlas.blocks(atlas):
        low, high = np.searchsorted(rising, [places.start, places.stop])
        if low == high:
            continue
        block, wanted = atlas.isel(part), rising[low:high] - places.start
        checksums = _atlas.rows(block, "checksum")[wanted]
        columns = [_atlas.rows(block, name)[wanted] for name in names]
        sound = _is_sound(rising[low:high], columns, checksums)
        damaged += np.count_nonzero(checksums[~sound])
        for name, column in zip(names, columns, strict=True):
            if name in NOT_SHOWN:
                continue
            column[~sound] = np.nan if column.dtype.kind == "f" else 0
            if name not in result:
                result[name] = np.empty((len(indices), *column.shape[1:]), column.dtype)
            result[name][order[low:high]] = column
    return _trimmed(result), int(damaged)


def _trimmed(columns: dict[str, Array]) -> dict[str, Array]:
    """Without the places that no attractor uses, and the logarithms that are not needed."""
    used = max(int(np.count_nonzero(columns["attractor_outcome"].any(axis=0))), 1)
    columns = {k: v[:, :used] if k.startswith("attractor_") else v for k, v in columns.items()}
    columns["attractor_log10_min"][~(columns["attractor_min"] < LEAST_MINIMUM)] = np.nan
    return columns


def _deflated(words: Array) -> str:
    """Differences between neighbouring cells, a byte plane at a time: a smooth map packs well."""
    series = np.ascontiguousarray(words.reshape(len(words), -1).T, dtype="<u4")
    steps = np.diff(series, prepend=np.uint32(0)).view("<i4")
    folded = ((steps << 1) ^ (steps >> 31)).ravel()  # 0, -1, 1, -2, ... to 0, 1, 2, 3, ...
    planes = np.ascontiguousarray(folded.view(np.uint8).reshape(-1, 4).T)
    # On such planes, runs and Huffman codes do about as well as full deflate, and far faster.
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    return base64.b64encode(packer.compress(planes.data) + packer.flush()).decode()


def pack(values: Array, digits: int | None = None) -> dict[str, Any]:
    """Whole numbers stay as they are; others keep that many digits, or without `digits` all."""
    column: dict[str, Any] = {"shape": values.shape[1:], "kind": "whole"}
    if values.size == 0:
        return column | {"data": ""}
    if values.dtype.kind != "f":
        return column | {"data": _deflated(values)}
    halves = np.ascontiguousarray(values, "<f8")[..., None].view("<u4")
    if digits is None:
        return column | {"kind": "exact", "data": _deflated(halves)}
    # The upper half of a double has its sign, its whole exponent and 20 bits of mantissa.
    dropped = 20 - MANTISSA_BITS[digits]
    rounded = (halves[..., 1] + np.uint32(1 << dropped - 1)) >> dropped
    return column | {"kind": "rounded", "dropped": dropped, "data": _deflated(rounded)}
