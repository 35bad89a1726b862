"""Every survey in jobs/, in miniature."""

import re
import tomllib

import pytest
from conftest import ROOT, run

import omegamap

SURVEYS = sorted((ROOT / "jobs").glob("*.toml"))


def miniature(text):
    """The corners of the box, two starts, and a budget that aperiodic motion soon uses up."""
    text = re.sub(r"\b(points|samples) *= *\d+", r"\1 = 2", text)
    text = "starts = 2\n" + re.sub(r"(?m)^(starts|max_steps) *=.*$", "", text)
    text += "" if "[numerics]" in text else "\n[numerics]"
    return text.replace("[numerics]", "[numerics]\nmax_steps = 20000")


def test_each_built_in_model_has_a_survey():
    for model in (ROOT / "models").glob("*.toml"):
        assert tomllib.loads((ROOT / "jobs" / model.name).read_text())["model"] == model.stem


@pytest.mark.parametrize("survey", SURVEYS, ids=lambda path: path.stem)
def test_survey(survey, tmp_path):
    (tmp_path / "survey.toml").write_text(miniature(survey.read_text()))
    run("run", "survey.toml", "-o", "atlas.h5", folder=tmp_path)
    with omegamap.open(tmp_path / "atlas.h5") as atlas:
        assert (atlas["count"].sum("outcome") == 2).all()
        assert atlas["attractors"].any()
        assert not atlas["undecided"].sel(reason=["solver", "undefined"]).any()
