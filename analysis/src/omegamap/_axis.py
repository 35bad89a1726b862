"""A swept parameter as a side of a picture."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from omegamap._atlas import Array, text_attribute

# Listed values get a logarithmic side if they are positive and span this ratio; on a linear one the
# small ones would share a pixel.
LOGARITHMIC_SPAN = 100


@dataclass(frozen=True)
class Axis:
    name: str
    label: str
    log: bool
    ends: tuple[float, float]

    @staticmethod
    def of(atlas: xr.Dataset, name: str) -> "Axis":
        stored = atlas[name]
        about, log = text_attribute(stored, "about"), stored.attrs.get("scale") == "log"
        values = np.sort(np.atleast_1d(stored.attrs.get("grid", stored.attrs["range"])))
        if not log and len(values) > 2 and 0 < values[0] * LOGARITHMIC_SPAN <= values[-1]:
            log = bool(_unevenness(np.log(values)) < _unevenness(values))
        return Axis(name, f"{name} ({about})" if about else name, log, (values[0], values[-1]))

    def edges(self, rising: Array) -> Array:
        """Of the cells round these values: half way between them, on this axis's scale."""
        centres = np.log(rising) if self.log else np.asarray(rising, dtype=float)
        if len(centres) == 1:
            half = 0.5 if self.log else abs(centres[0]) / 2 or 0.5
            edges = centres[0] + np.array([-half, half])
        else:
            middles = (centres[:-1] + centres[1:]) / 2
            edges = np.r_[2 * centres[0] - middles[0], middles, 2 * centres[-1] - middles[-1]]
        return np.asarray(np.exp(edges) if self.log else edges)

    def fraction(self, values: Array) -> Array:
        """0 at the low end and 1 at the high one."""
        low, high = np.log(self.ends) if self.log else self.ends
        return np.asarray(((np.log(values) if self.log else values) - low) / (high - low or 1))


def _unevenness(rising: Array) -> float:
    return float(np.diff(rising).max() / (rising[-1] - rising[0]))
