"""HTML built so that a plain string is always text."""

import html
from collections.abc import Iterable, Sequence


class Markup(str):
    """HTML that is not escaped again."""


def join(parts: Iterable[object]) -> Markup:
    return Markup("".join(p if isinstance(p, Markup) else html.escape(str(p)) for p in parts))


def tag(name: str, /, *children: object, **attributes: object) -> Markup:
    """`class_` and `data_x` stand for the attributes `class` and `data-x`."""
    listed = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{html.escape(str(value))}"'
        for key, value in attributes.items()
    )
    return Markup(f"<{name}{listed}>{join(children)}</{name}>")


def table(header: Sequence[object], rows: Iterable[Sequence[object]], id: str = "") -> Markup:
    head = tag("thead", tag("tr", *(tag("th", cell) for cell in header)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
    return tag("div", tag("table", head, body), class_="wide", **({"id": id} if id else {}))


def chip(colour: str, words: str) -> Markup:
    return tag("span", tag("i", style=f"background:{colour}"), words, class_="chip")
