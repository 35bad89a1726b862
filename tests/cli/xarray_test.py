"""xarray_test.py OMEGAMAP: atlases open in xarray as docs/atlas.md says."""

import pathlib
import subprocess
import sys
import tempfile
import tomllib
import unittest
import zlib

import numpy as np
import xarray

PROGRAM = sys.argv.pop()
MODEL = """title = "Logistic, à la Verhulst"
[parameters]
α = 1
K = 2
m = 0.25
[equations]
ξ = "ξ*(α - m - ξ/K)"
[starts]
ξ = [0.1, 3]
"""
CLAIM = '[[claims]]\nid = "lives"\niff = "α > m"\nthen = "permanent"\n'
GRID = '[axes]\nα = { values = [-1, 1, 2] }\nK = { from = 1, to = 100, points = 3, scale = "log" }'
SAMPLES = "samples = 16\n[axes]\nα = { from = 1, to = 2 }\nK = { from = 1, to = 3 }"
COLUMNS = """count undecided attractors steps verdict hypothesis attractor_outcome attractor_motion
attractor_survivors attractor_count attractor_period attractor_exponent attractor_min
attractor_log10_min attractor_max attractor_mean attractor_start attractor_first_start regime"""


class Atlases(unittest.TestCase):
    def opened(self, model, survey, *options):
        folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        (folder / "m.toml").write_text(model, encoding="utf-8")
        (folder / "s.toml").write_text(f'model = "m.toml"\nstarts = 8\n{survey}', encoding="utf-8")
        command = [PROGRAM, "run", "s.toml", "-o", "a.h5", *options]
        self.assertIn(subprocess.run(command, cwd=folder, check=False).returncode, (0, 75))
        return [xarray.load_dataset(folder / "a.h5", engine=e) for e in ("h5netcdf", "netcdf4")]

    def test_grid(self):
        for atlas in self.opened(MODEL + CLAIM, GRID):
            self.assertEqual(atlas.attractor_max.dims, ("α", "K", "attractor", "variable"))
            self.assertEqual(list(atlas.K.values), [1, 10, 100])
            self.assertEqual(atlas.K.attrs["scale"], "log")
            meanings = np.array(atlas.regime.flag_meanings.split())
            self.assertEqual(atlas.regime.dtype, np.uint8)
            self.assertEqual(
                list(meanings[atlas.regime.sel(K=10)]), ["extinction", "equilibrium", "equilibrium"]
            )
            self.assertEqual(list(atlas["count"].sel(K=1, outcome="equilibrium")), [0, 8, 8])
            self.assertEqual(list(atlas.hypothesis.sel(K=1, claim="lives")), [2, 1, 1])
            self.assertTrue((atlas.verdict == 1).all())
            self.assertEqual(atlas.verdict.claims, "lives")
            steady = atlas.attractor_mean.sel(variable="ξ", α=2).isel(attractor=0)
            np.testing.assert_allclose(steady, 1.75 * atlas.K, rtol=1e-7)
            self.assertTrue(atlas.attractor_mean.isel(attractor=1).isnull().all())
            self.assertEqual(atlas.attrs["model"], MODEL + CLAIM)
            self.assertEqual(tomllib.loads(atlas.model_normalized)["title"], atlas.title)
            self.assertEqual(atlas.attrs["parameters"], "α K m")
            np.testing.assert_equal(atlas.parameter_values, [np.nan, np.nan, 0.25])
            values = b"".join(atlas[name].values[2, 1].tobytes() for name in COLUMNS.split())
            self.assertEqual(zlib.crc32((7).to_bytes(8, "little") + values), atlas.checksum[2, 1])

    def test_samples_without_claims(self):
        for atlas in self.opened(MODEL, SAMPLES):
            self.assertEqual(atlas.regime.dims, ("sample",))
            self.assertEqual(set(atlas.regime.coords), {"α", "K"})
            self.assertEqual(atlas.verdict.shape, (16, 0))
            steady = atlas.attractor_mean.isel(attractor=0, variable=0)
            np.testing.assert_allclose(steady, (atlas.α - 0.25) * atlas.K, rtol=1e-7)

    def test_pending_points_are_zero(self):
        for atlas in self.opened(MODEL + CLAIM, GRID, "--max-time", "0"):
            for name in [*COLUMNS.split(), "checksum"]:
                self.assertFalse(atlas[name].any(), name)


unittest.main()
