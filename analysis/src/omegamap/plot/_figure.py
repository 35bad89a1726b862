"""What all figures share: size, legend, saving, and text that is never read as mathematics."""

import io
import re
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from omegamap._atlas import Array
from omegamap._files import FilePath

# Inches: the text width of a one-column paper.
WIDTH, HEIGHT = 6.8, 4.4
DOTS_PER_INCH = 200
# Characters that fit a line of a title, a label beside a panel, and a legend.
TITLE_LINE, LABEL_LINE, LEGEND_LINE = 64, 40, 26
# More marks than this are stored as an image in PDF and SVG, which would otherwise be slow to show.
MOST_VECTOR_MARKS = 2000

PLAIN = {"parse_math": False, "usetex": False}


class NotebookFigure(Figure):  # type: ignore[misc, unused-ignore]
    """Shows in a notebook without pyplot, which would keep every figure of a batch job alive."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def fitted(text: str, width: int, lines: int = 2) -> str:
    """Wrapped, and without the control characters that would make an SVG file invalid."""
    text = re.sub("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]", " ", text)
    wrapped = textwrap.wrap(text, width, break_on_hyphens=False)
    return "\n".join(wrapped[:lines]) + ("…" if len(wrapped) > lines else "")


def panels(rows: int, columns: int, height: float = HEIGHT, **sharing: Any) -> tuple[Figure, Array]:
    figure = NotebookFigure(figsize=(WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def panel(ax: Axes | None, height: float = HEIGHT) -> Axes:
    return panels(1, 1, height)[1][0, 0] if ax is None else ax


def label(ax: Axes, x: str = "", y: str = "") -> None:
    ax.set_xlabel(fitted(x, LABEL_LINE), **PLAIN)
    ax.set_ylabel(fitted(y, LABEL_LINE), **PLAIN)


def heading(title: str, detail: str) -> str:
    return "\n".join(filter(None, [fitted(title, TITLE_LINE), fitted(detail, TITLE_LINE, 3)]))


def entitle(ax: Axes, title: str, detail: str = "") -> None:
    ax.set_title(heading(title, detail), loc="left", fontsize="medium", **PLAIN)


def entitle_figure(figure: Figure, title: str, detail: str) -> None:
    figure.suptitle(heading(title, detail), fontsize="medium", **PLAIN)


def settings(values: Mapping[str, float]) -> str:
    # No-break spaces keep each setting on one line.
    return ", ".join(f"{name}\u00a0=\u00a0{value:.6g}" for name, value in values.items())


def swatch(colour: str) -> Patch:
    return Patch(facecolor=colour, edgecolor="0.3", linewidth=0.5)


def legend(holder: Axes, entries: Mapping[str, Any], **placing: Any) -> None:
    """Beside the panel, where it covers nothing."""
    if not entries:
        return
    placing = placing or {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "borderaxespad": 0}
    # Labels are set afterwards, since Matplotlib drops one that begins with an underscore.
    style = {"frameon": False, "fontsize": "small", "handleheight": 1.4}
    box = holder.legend(list(entries.values()), ["-"] * len(entries), **style, **placing)
    for text, words in zip(box.get_texts(), entries, strict=True):
        text.set(text=fitted(words, LEGEND_LINE, 4), **PLAIN)


def readable_log_ticks(side: Any, low: float, high: float) -> None:
    """Under two decades, Matplotlib gives one label alone, or long ones that overlap."""
    if high < 100 * low:
        subs = (1, 2, 5) if high < 30 * low else (1, 3)
        marks = ticker.MaxNLocator(5) if high < 4 * low else ticker.LogLocator(subs=subs)
        side.set_major_locator(marks)
        side.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    side.set_minor_formatter(ticker.NullFormatter())


def spans_decades(values: Array, decades: float) -> bool:
    finite = values[np.isfinite(values)]
    return bool(finite.size and 0 < finite.min() < finite.max() / 10**decades)


def choose(kind: str, name: str | None, choices: Sequence[str]) -> int:
    """The place of `name`, or the first."""
    if not choices:
        raise ValueError(f"there is no {kind} to show")
    if name is not None and name not in choices:
        raise ValueError(f"there is no {kind} {name!r}; the choices are {', '.join(choices)}")
    return 0 if name is None else choices.index(name)


def finish(figure: Figure, save: FilePath | None) -> Figure:
    if save is not None:
        # Journals refuse the Type 3 fonts that are Matplotlib's default.
        with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            figure.savefig(Path(save).expanduser(), dpi=DOTS_PER_INCH)
    return figure
