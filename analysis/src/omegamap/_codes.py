"""The codes and colours of docs/atlas.md, in order of code."""

REGIMES = {
    "pending": "#FFFFFF",
    "extinction": "#E69F00",
    "equilibrium": "#56B4E9",
    "limit_cycle": "#0072B2",
    "persistence": "#009E73",
    "unbounded": "#F0E442",
    "undecided": "#999999",
    "multistable": "#CC79A7",
}
VERDICTS = {
    "pending": "#FFFFFF",
    "agrees": "#0072B2",
    "violated": "#D55E00",
    "slack": "#F0E442",
    "outside": "#DDDDDD",
    "unknown": "#999999",
}
VERDICT_MEANINGS = {
    "pending": "not computed yet",
    "agrees": "as claimed",
    "violated": "contrary to the claim",
    "slack": "conclusion without hypothesis",
    "outside": "the claim says nothing",
    "unknown": "could not be decided",
}
# The ground of a map of numbers, where the number does not apply.
NO_VALUE = "#DDDDDD"

VIOLATED = list(VERDICTS).index("violated")
HOLDS, FAILS = 1, 2


def spoken(name: str) -> str:
    return name.replace("_", " ")
