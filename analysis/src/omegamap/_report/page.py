"""The whole page, within its size."""

import base64
import hashlib
import json
import shlex
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from omegamap import _atlas, _codes
from omegamap._axis import Axis
from omegamap._report import payload, sections, thinning
from omegamap._report.markup import Markup, join, tag
from omegamap._report.totals import Totals, count_totals

# A 512 x 512 atlas is shown whole; a screen has no pixels for many more cells.
MOST_POINTS = 512 * 512
# Of the data, which leaves room for the rest in a page of 10 MB, a common limit for mail.
MOST_BYTES = 9_500_000
# The memory that the values of the chosen points may take, here and in the browser.
MOST_VALUES = 60_000_000
SCRIPTS = ("data.js", "layers.js", "map.js", "details.js", "main.js")


def _resource(name: str) -> str:
    return resources.files("omegamap._report").joinpath(name).read_text(encoding="utf-8")


def _describe_axes(atlas: xr.Dataset, selection: thinning.Selection) -> list[dict[str, Any]]:
    axes = []
    for i, name in enumerate(_atlas.axis_names(atlas)):
        axis = Axis.of(atlas, name)
        entry = {"name": name, "label": axis.label, "log": axis.log, "ends": axis.ends}
        if selection.strides:
            stride, values = selection.strides[i], atlas[name].values
            firsts = np.arange(0, len(values), stride)
            middles = values[(firsts + np.r_[firsts[1:], len(values)] - 1) // 2]
            order = np.argsort(middles)
            edges = axis.edges(middles[order])
            edges[0], edges[-1] = min(edges[0], axis.ends[0]), max(edges[-1], axis.ends[1])
            entry |= {"stride": stride}
            entry |= {"order": payload.pack(order), "edges": payload.pack(edges)}
            entry |= {"middles": payload.pack(middles), "cells": len(middles)}
        axes.append(entry)
    return axes


def _describe(atlas: xr.Dataset, path: Path) -> dict[str, Any]:
    attrs = atlas.attrs
    options = f"--starts {attrs['starts']} --seed {attrs['seed']} --tolerance {attrs['tolerance']}"
    options += f" --max-steps {attrs['max_steps']}{'' if attrs['shortcuts'] else ' --no-shortcuts'}"
    return {
        "file": shlex.quote(f"./{path.name}" if path.name.startswith("-") else path.name),
        "options": options,
        "starts": int(attrs["starts"]),
        "sampled": _atlas.is_sampled(atlas),
        "fixed": list(_atlas.fixed_parameters(atlas).items()),
        **{f"{key}s": _atlas.labels(atlas, key) for key in ("claim", "variable", "reason")},
        "motions": _atlas.meanings(atlas["attractor_motion"]),
        "regimes": list(_codes.REGIMES.items()),
        "verdicts": [(*each, _codes.VERDICT_MEANINGS[each[0]]) for each in _codes.VERDICTS.items()],
        "noValue": _codes.NO_VALUE,
    }


def _coordinates(atlas: xr.Dataset, selection: thinning.Selection) -> list[_atlas.Array]:
    """Of a grid's chosen points."""
    names = _atlas.axis_names(atlas)
    places = np.unravel_index(selection.indices, [atlas.sizes[name] for name in names])
    return [atlas[name].values[place] for name, place in zip(names, places, strict=True)]


def _data(atlas: xr.Dataset, path: Path, totals: Totals) -> tuple[str, list[str]]:
    """The JSON that the script reads, and what the reader must be told of it."""
    points, names = atlas["checksum"].size, _atlas.axis_names(atlas)
    width = sum(atlas[name].size for name in payload.datasets(atlas)) // points + len(names)
    room = max(min(MOST_POINTS, MOST_VALUES // width), 1)
    while True:
        selection = thinning.select(atlas, totals.violations, room)
        columns, damaged = payload.gather(atlas, selection.indices)
        sampled = _atlas.is_sampled(atlas)
        sides = [columns.pop(name) for name in names] if sampled else _coordinates(atlas, selection)
        columns["index"] = selection.indices
        if selection.violators is not None:
            columns["violator"] = selection.violators
        data = _describe(atlas, path) | {"axes": _describe_axes(atlas, selection)}
        data["count"] = len(selection.indices)
        coordinates = {"coordinates": payload.pack(np.column_stack(sides))}
        for digits in payload.MANTISSA_BITS:
            packed = {name: payload.pack(values, digits) for name, values in columns.items()}
            text = json.dumps(data | {"digits": digits, "columns": packed | coordinates})
            if len(text) <= MOST_BYTES or room == 1:
                return text, [selection.note, _damage_note(damaged)]
        # A tenth to spare, since a thinner map packs less well.
        room = max(int(0.9 * min(room, len(selection.indices)) * MOST_BYTES / len(text)), 1)


def _damage_note(damaged: int) -> str:
    note = (
        f"Damaged points, whose checksums fail: {damaged:,}. The map shows them as pending, but "
        "the tables include them. `omegamap run --resume` computes them again."
    )
    return note if damaged else ""


def _document(title: str, body: Markup, script: str = "") -> str:
    # The policy lets this one script run, and nothing load from anywhere.
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
    policy += f"script-src 'sha256-{digest}'"
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
{tag("title", title)}
<style>{_resource("page.css")}</style>
</head>
<body>
{tag("h1", title)}
{body}
<script>{script}</script>
</body>
</html>
"""


def _map_section() -> Markup:
    picture = tag("canvas", id="map", tabindex=0, role="img", aria_label="The map")
    waiting = "The map needs JavaScript, and a browser of 2023 or later."
    return tag(
        "section",
        tag("div", id="controls"),
        tag(
            "div",
            tag("figure", picture, tag("figcaption", id="legend")),
            tag("aside", tag("p", waiting), id="details", aria_live="polite"),
            id="explorer",
        ),
    )


def of_atlas(atlas: xr.Dataset, path: Path, searches: list[Markup]) -> str:
    totals = count_totals(atlas)
    data, notes = _data(atlas, path, totals)
    points, pending = totals.regimes.sum(), totals.regimes[0]
    if atlas.attrs["program_version"] == "0.1.0":
        notes.insert(
            0,
            "omegamap 0.1.0 computed this atlas, or began it, so it may hold wrong labels for "
            "models other than the built-in ones. Resuming keeps those labels. To compute it "
            "again: `omegamap run OLD.h5 -o NEW.h5`.",
        )
    if pending:
        notes.append(f"The atlas is unfinished: {pending:,} of {points:,} points are pending.")
    if totals.coarse:
        notes.append(
            f"The grid in space is too coarse at {totals.coarse:,} of {points:,} points, whose "
            "results may be the grid's and not the equations'. Raise `cells` in the model."
        )
    facts = (
        f"{path.name}: {points:,} points with {atlas.attrs['starts']:,} starts each, "
        f"by omegamap {atlas.attrs['program_version']}."
    )
    parts = [
        tag("p", _atlas.text_attribute(atlas, "source")),
        tag("p", facts),
        *(tag("p", note, class_="note") for note in notes if note),
        _map_section(),
        sections.regime_section(totals),
        sections.claim_section(atlas, totals),
        *searches,
        sections.model_section(atlas),
        # Without "<", no text in the data can end its element.
        tag("script", Markup(data.replace("<", "\\u003c")), type="application/json", id="data"),
    ]
    title = _atlas.text_attribute(atlas, "title") or atlas.attrs["model_name"]
    return _document(title, join(parts), "\n".join(map(_resource, SCRIPTS)))


def of_searches(searches: list[Markup]) -> str:
    return _document("Claims under stress", join(searches))
