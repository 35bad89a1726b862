"""Every survey in jobs/, in miniature."""

import re
import shutil
import tomllib

import h5py
import pytest
from conftest import ROOT, run

SURVEYS = sorted(
    path.relative_to(ROOT) for path in ROOT.glob("jobs/**/*.toml") if path.parent.name != "models"
)


def miniature(text):
    """The ends of each axis or its first listed value, two starts, and a small budget."""
    text = re.sub(r"\b(points|samples) *= *\d+", r"\1 = 2", text)
    text = re.sub(r"\bvalues *= *\[([^],]+),[^]]*\]", r"values = [\1]", text)
    text = "starts = 2\n" + re.sub(r"(?m)^(starts|max_steps) *=.*$", "", text)
    text += "" if "[numerics]" in text else "\n[numerics]"
    return text.replace("[numerics]", "[numerics]\nmax_steps = 20000")


def test_each_built_in_model_has_a_survey():
    for model in (ROOT / "models").glob("*.toml"):
        assert tomllib.loads((ROOT / "jobs" / model.name).read_text())["model"] == model.stem


@pytest.mark.parametrize("survey", SURVEYS, ids=lambda path: path.stem)
def test_survey(survey, tmp_path):
    shutil.copytree(ROOT / "jobs", tmp_path / "jobs")
    (tmp_path / survey).write_text(miniature((ROOT / survey).read_text()))
    run("run", survey, "-o", "atlas.h5", folder=tmp_path)
    with h5py.File(tmp_path / "atlas.h5") as atlas:
        assert (atlas["count"][:].sum(axis=-1) == 2).all()
        assert atlas["attractors"][:].any()
        reasons = dict(zip(atlas["reason"].asstr()[:], atlas["undecided"][:].T, strict=True))
        assert not reasons["solver"].any() and not reasons["undefined"].any()
