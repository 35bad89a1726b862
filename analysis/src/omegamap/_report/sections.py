"""The parts of the page that need no script: the model, the totals and the claims."""

import tomllib
from typing import Any

import xarray as xr

from omegamap import _atlas
from omegamap._codes import REGIMES, VERDICT_MEANINGS, VERDICTS, VIOLATED, spoken
from omegamap._report.markup import Markup, chip, join, table, tag
from omegamap._report.totals import Totals


def read_model(atlas: xr.Dataset) -> dict[str, Any]:
    return tomllib.loads(atlas.attrs["model_normalized"])


def _equations(model: dict[str, Any]) -> list[str]:
    space, lines = model.get("space"), []
    for name, rate in model["equations"].items():
        if space:
            lines.append(f"∂{name}/∂t = ({space['diffusion'][name]})*Δ{name} + {rate}")
        else:
            lines.append(f"d{name}/dt = {rate}")
    if space:
        for name, weight in space["boundary"].items():
            lines.append(f"({weight})*{name} + (1 - ({weight}))*∂{name}/∂n = 0 on the edge")
        size, cells = " × ".join(space["size"]), " × ".join(map(str, space["cells"]))
        lines.append(f"habitat: {size}, in {cells} cells")
    if "period" in model:
        lines.append(f"period in t: {model['period']}")
    if "domain" in model:
        lines.append(f"domain: {model['domain']}")
    if definitions := model.get("definitions"):
        lines += ["", *(f"{name} = {value}" for name, value in definitions.items())]
    return lines


def _parameter_rows(atlas: xr.Dataset, model: dict[str, Any]) -> list[list[object]]:
    fixed, rows = _atlas.fixed_parameters(atlas), []
    for name, parameter in model.get("parameters", {}).items():
        if name in fixed:
            value = f"{fixed[name]:.15g}"
        else:
            values = atlas[name].attrs.get("grid", atlas[name].attrs["range"])
            low, high = values.min(), values.max()
            count = "" if _atlas.is_sampled(atlas) else f", {atlas.sizes[name]} values"
            log = ", logarithmic" if atlas[name].attrs["scale"] == "log" else ""
            value = tag("b", f"{low:.15g} to {high:.15g}{count}{log}")
        rows.append([name, value, parameter.get("about", "")])
    return rows


def model_section(atlas: xr.Dataset) -> Markup:
    model = read_model(atlas)
    starts = [
        f"{name} = {box}"
        if isinstance(box, str)
        else f"{name} from {box['from']} to {box['to']} ({box['scale']})"
        for name, box in model["starts"].items()
    ]
    files = [
        tag("details", tag("summary", f"The {name} file"), tag("pre", atlas.attrs[name]))
        for name in ("model", "survey")
    ]
    return tag(
        "section",
        tag("h2", "Model"),
        tag("pre", "\n".join(_equations(model)), id="equations"),
        tag("p", f"Starts: {'; '.join(starts)}."),
        table(["Parameter", "Value", ""], _parameter_rows(atlas, model)),
        *files,
    )


def regime_section(totals: Totals) -> Markup:
    rows = [
        [chip(colour, spoken(name)), f"{count:,}", f"{100 * count / totals.regimes.sum():.4g}%"]
        for (name, colour), count in zip(REGIMES.items(), totals.regimes, strict=True)
        if count
    ]
    return tag("section", tag("h2", "Regimes"), table(["Regime", "Points", "Share"], rows))


def _statement(claim: dict[str, Any]) -> Markup:
    at = ", ".join(f"{name} = {value}" for name, value in claim.get("at", {}).items())
    parts = {key: claim.get(key) for key in ("given", "if", "iff", "then")}
    lines = [(key, text) for key, text in ({"at": at} | parts).items() if text]
    return join(tag("div", tag("em", key), " ", tag("code", text)) for key, text in lines)


def claim_section(atlas: xr.Dataset, totals: Totals) -> Markup:
    rows = []
    for number, claim in enumerate(read_model(atlas).get("claims", [])):
        counts: list[object] = [f"{count:,}" for count in totals.verdicts[number]]
        if totals.verdicts[number, VIOLATED]:
            counts[VIOLATED] = tag("strong", counts[VIOLATED], class_="violated")
        name = tag("button", claim["id"], data_claim=number)
        rows.append([join([name, tag("small", claim.get("source", ""))]), _statement(claim)])
        rows[-1] += [join([count]) for count in counts[1:]]
    if not rows:
        return Markup()
    verdicts = list(VERDICTS)[1:]
    meanings = "; ".join(f"{name}: {VERDICT_MEANINGS[name]}" for name in verdicts)
    return tag(
        "section",
        tag("h2", "Claims"),
        tag("p", f"Points by verdict ({meanings}). They are numerical evidence, not proof."),
        tag("p", "Click a claim to see its verdicts on the map, and a violation if there is one."),
        table(["Claim", "Statement", *(chip(VERDICTS[v], v) for v in verdicts)], rows, "claims"),
    )
