"""Small atlases, made by the program, of a model whose answers are known in closed form."""

import functools
import json
import os
import subprocess
from pathlib import Path

import h5py
import omegamap
import pytest
from large_atlases import synthesise

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("OMEGAMAP", str(ROOT / "build/release/omegamap"))

# Markup for HTML, for Matplotlib (where it is a syntax error) and for spreadsheets.
ODD_TEXT = "=$\\frac{$ </script><b id=bold>&amp;"

# x dies if a < m, else settles at K (a - m). `wrong` is violated for 1 < a < 2 and `lone` at one
# point. The hypothesis of `safe` leaves slack for 1 < a < 3.
MODEL = f"""title = {json.dumps(ODD_TEXT)}
source = {json.dumps(ODD_TEXT)}
[parameters]
a = {{ default = 2, about = {json.dumps(ODD_TEXT)} }}
K = 2
m = 1
[equations]
x = "x*(a - m - x/K)"
[starts]
x = [0.1, 3]
[[claims]]
id = "safe"
source = {json.dumps(ODD_TEXT)}
if = "a > 3*m"
then = "permanent"
[[claims]]
id = "_wrong"
if = "a < 2*m"
then = "dies(x)"
[[claims]]
id = "lone"
if = "a == 1.25 and K == 100"
then = "dies(x)"
"""
# a is 0.25, 0.75, ..., 3.75; K falls.
GRID = """[axes]
a = { from = 0.25, to = 3.75, points = 8 }
K = { from = 100, to = 0.01, points = 5, scale = "log" }
"""
SAMPLES = """samples = 256
[axes]
a = { from = 0, to = 4 }
K = { from = 0.1, to = 10, scale = "log" }
m = { from = 0.9, to = 1.1 }
"""


# Opening takes longer than most tests, and none of them changes a Dataset.
opened = functools.cache(omegamap.open)


def run(*arguments, folder=None):
    done = subprocess.run(
        [PROGRAM, *map(str, arguments)], cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("atlases")
    (made / "model.toml").write_text(MODEL)
    return made


def surveyed(folder, name, survey, model="model.toml"):
    (folder / "survey.toml").write_text(f'model = "{model}"\nstarts = 8\n{survey}')
    run("run", "survey.toml", "-o", name, folder=folder)
    return folder / name


@pytest.fixture(scope="session")
def grid(folder):
    return surveyed(folder, "it's a grid.h5", GRID)


@pytest.fixture(scope="session")
def cube(folder):
    return surveyed(folder, "cube.h5", GRID + "m = { values = [1, 5, 0.1] }")


@pytest.fixture(scope="session")
def samples(folder):
    return surveyed(folder, "samples.h5", SAMPLES)


@pytest.fixture(scope="session")
def hopf(folder):
    """One axis, no claims and no title. For mu > 0, a circle of radius sqrt(mu) and period pi."""
    (folder / "hopf.toml").write_text("""signed = ["x", "y"]
[parameters]
mu = 1
[equations]
x = "mu*x - 2*y - x*(x^2 + y^2)"
y = "2*x + mu*y - y*(x^2 + y^2)"
[starts]
x = { from = -1, to = 1, scale = "linear" }
y = { from = -1, to = 1, scale = "linear" }
""")
    return surveyed(folder, "hopf.h5", "[axes]\nmu = { values = [4, -1, 1] }", "hopf.toml")


@pytest.fixture(scope="session")
def habitat(folder):
    """Logistic growth on 8 cells of width 1. At d = 0.01 a front is far narrower than a cell."""
    (folder / "habitat.toml").write_text("""parameters.d = 1
equations.u = "u*(1 - u)"
starts.u = [0.1, 1]
space = { size = 8, cells = 8, diffusion.u = "d" }
claims = [{ id = "lives", then = "permanent" }]
""")
    return surveyed(folder, "habitat.h5", "axes.d.values = [0.01, 100]", "habitat.toml")


@pytest.fixture(scope="session")
def partial(grid, folder):
    """As a killed run leaves it: at a = 1.25 values without checksums, and beyond a = 3 nothing."""
    path = folder / "partial.h5"
    path.write_bytes(grid.read_bytes())
    with h5py.File(path, "r+") as atlas:
        atlas["checksum"][2] = 0
        for dataset in atlas.values():
            if dataset.shape[:2] == (8, 5):
                dataset[6:] = 0
    return path


@pytest.fixture(scope="session")
def large(folder):
    """512 x 512 made-up points, of which the last violates the first claim."""
    synthesise(PROGRAM, folder / "large.h5", 512)
    yield folder / "large.h5"
    (folder / "large.h5").unlink()
