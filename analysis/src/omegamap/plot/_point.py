"""The file of `omegamap point --write`."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from omegamap._atlas import Array
from omegamap._codes import REGIMES, spoken
from omegamap._files import FilePath
from omegamap.plot import _figure

FORMAT_VERSION = 1
# Attractors with one outcome share its colour, and differ in these.
MARKERS = "osD^vP<>"
DASHES = ("solid", "dashed", "dotted", "dashdot")


@dataclass(frozen=True)
class Orbit:
    start: int
    fate: int
    times: Array
    states: Array  # [time, variable], and then [cell] in space


@dataclass(frozen=True)
class Basin:
    label: str
    colour: str
    marker: str
    dashes: str
    twin: int  # how many larger basins have this outcome


class Point:
    def __init__(self, path: FilePath) -> None:
        try:
            self.file: dict[str, Any] = json.loads(Path(path).expanduser().read_bytes())
            known = self.file["format"] == "omegamap point"
        except (ValueError, KeyError, TypeError):
            known = False
        if not known:
            raise ValueError(f"{path} is not a file from `omegamap point --write`")
        if self.file["format_version"] > FORMAT_VERSION:
            raise ValueError(f"{path} has a later format: upgrade this package to read it")
        self.variables: list[str] = self.file["variables"]
        self.space: dict[str, Any] | None = self.file["space"]
        self.title: str = self.file["title"] or self.file["model"]
        self.detail = _figure.settings(self.file["parameters"])
        self.orbits = [
            Orbit(each["start"], each["fate"], np.array(each["times"]), _numbers(each["states"]))
            for each in self.file["trajectories"]
            if each["times"]
        ]

    def per_variable(self, states: Any) -> Array:
        """[state, variable]; in space, the mean over the habitat."""
        values = _numbers(states)
        if values.size == 0:
            return np.empty((0, len(self.variables)))
        return np.asarray(values.mean(axis=2)) if self.space else values

    def label(self, variable: int) -> str:
        return f"{self.variables[variable]}{', mean over space' if self.space else ''}"

    def basin(self, fate: int) -> Basin:
        """Of an attractor, or with -1 of the undecided starts."""
        if fate < 0:
            share = self.file["counts"]["undecided"] / self.file["starts"]
            return Basin(f"undecided, {_percent(share)}", REGIMES["undecided"], "X", "solid", 0)
        attractors = self.file["attractors"]
        attractor, outcome = attractors[fate], attractors[fate]["outcome"]
        words = spoken(outcome)
        if outcome == "extinction":
            lost = [name for name in self.variables if name not in attractor["survivors"]]
            words += f" of {', '.join(lost)}" if lost else ""
        elif outcome == "persistence":
            words += f" ({spoken(attractor['motion'])})"
        if len(attractors) > 1:
            words = f"{fate + 1}: {words}"
        twin = sum(other["outcome"] == outcome for other in attractors[:fate])
        marker, dashes = MARKERS[fate % len(MARKERS)], DASHES[twin % len(DASHES)]
        label = f"{words}, {_percent(attractor['share'])}"
        return Basin(label, REGIMES[outcome], marker, dashes, twin)


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%" if share == 1 or share < 0.999 else "over 99.9%"


def _numbers(nested: Any) -> Array:
    """JSON's null becomes NaN."""
    return np.array(nested, dtype=float)
