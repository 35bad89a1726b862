"""The results of `omegamap stress --json` as a section of the page."""

import json
import shlex
from pathlib import Path
from typing import Any

from omegamap._codes import VERDICTS
from omegamap._report.markup import Markup, chip, join, table, tag

COLOURS = {
    "refuted": VERDICTS["violated"],
    "survived": VERDICTS["agrees"],
    "vacuous": VERDICTS["outside"],
    "inconclusive": VERDICTS["unknown"],
}


def _witness(witness: dict[str, Any] | None) -> Markup:
    if not witness:
        return Markup()
    values = " ".join(f"{name}={value}" for name, value in witness["parameters"].items())
    lines = [values]
    if witness.get("file"):
        lines.append(f"omegamap verify {shlex.quote(witness['file'])}")
    return join(tag("div", tag("code", line)) for line in lines)


def _closest(call: dict[str, Any] | None) -> str:
    if not call:
        return ""
    values = " ".join(f"{name}={value:.4g}" for name, value in call["parameters"].items())
    return f"None. The least margin in the {call['of']} was {call['margin']:.2g}, near {values}"


def _row(claim: dict[str, Any]) -> list[object]:
    stopped = " (stopped early)" if claim.get("finished") is False else ""
    return [
        claim["id"],
        chip(COLOURS[claim["status"]], claim["status"] + stopped),
        claim.get("evidence") or "",
        f"{claim['tested']:,}",
        f"{claim['unknown']:,}",
        _witness(claim.get("witness")) or _closest(claim.get("closest")),
    ]


def section(path: Path) -> Markup:
    try:
        results = json.loads(path.read_bytes())
        if not isinstance(results["claims"], list):
            raise TypeError("`claims` is not a list")
        rows = [_row(claim) for claim in results["claims"]]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise ValueError(
            f"{path} is neither an atlas nor the output of `omegamap stress --json`"
        ) from error
    model = f" to {results['model']}" if results.get("model") else ""
    return tag(
        "section",
        tag("h2", f"Search for counterexamples{model}"),
        tag("p", f"From {path.name}. A claim that survived the search is not thereby proved."),
        table(["Claim", "Status", "Evidence", "Points tested", "Unknown", "Witness"], rows),
        class_="stress",
    )
