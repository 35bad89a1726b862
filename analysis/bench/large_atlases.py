"""large_atlases.py OMEGAMAP FOLDER [SIDE...]: the time to open and to report large atlases.

For each SIDE, by default 512 and 3163 (10^7 points, a file of 4.5 GB), the program creates an atlas
of SIDE x SIDE points, and this script fills it with made-up values: smooth ones, as in a real map,
and for 512 also noise, which packs worst. The package must be installed or on PYTHONPATH.
"""

import resource
import subprocess
import sys
import time
import zlib
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import omegamap
from omegamap._report.payload import datasets

SURVEY = """model = "cantrell-cosner"
[axes]
E = {{ from = 1, to = 5, points = {side} }}
C = {{ from = 0.01, to = 10, points = {side}, scale = "log" }}
"""
ROWS_AT_ONCE = 32


def made_up(atlas: Any, rows: slice, noisy: bool) -> dict[str, Any]:
    """Cycles, a tenth of them beside an equilibrium, and one violation in the last point."""
    side, starts = len(atlas["C"]), int(atlas.attrs["starts"])
    x, y = np.meshgrid(np.arange(side)[rows] / side, np.arange(side) / side, indexing="ij")
    values = {
        name: np.zeros(x.shape + atlas[name].shape[2:], atlas[name].dtype)
        for name in datasets(atlas)
    }
    random = np.random.default_rng(rows.start)
    second = np.where(y < 0.1, random.binomial(starts - 2, x / 2) + 1, 0)
    values["count"][..., 1], values["count"][..., 2] = second, starts - second
    values["attractor_count"][..., 0], values["attractor_count"][..., 1] = starts - second, second
    values["attractors"][...], values["regime"][...] = 1 + (second > 0), np.where(second, 7, 3)
    for name, codes in (("outcome", (3, 2)), ("motion", (2, 1))):
        values[f"attractor_{name}"][..., :2] = codes * (values["attractor_count"][..., :2] > 0)
    values["hypothesis"][...] = np.where(x > y, 1, 2)[..., None]
    values["verdict"][...] = np.where(x > y, 1, 3)[..., None]
    values["verdict"][-1, -1, 0] = 2 if rows.stop >= side else values["verdict"][-1, -1, 0]
    for column in values.values():
        if column.dtype.kind != "f":
            continue
        column[...] = np.nan
        for place in np.ndindex(2, *column.shape[3:]):
            a, b = random.uniform(size=(2, *x.shape)) if noisy else (1 + sum(place), 3)
            smooth = np.exp(2 * np.sin(a * x + b * y) + a * x)
            column[(..., *place)] = np.where((second > 0) | (place[0] == 0), smooth, np.nan)
    values["attractor_survivors"][...] = np.isfinite(values["attractor_min"])
    return values


def synthesise(program: str, path: Path, side: int, noisy: bool = False) -> None:
    survey = path.with_suffix(".toml")
    survey.write_text(SURVEY.format(side=side))
    command = [program, "run", str(survey), "-o", str(path), "--force", "--max-time", "0:00:01"]
    if (run := subprocess.run(command, capture_output=True, text=True)).returncode not in (0, 75):
        sys.exit(run.stderr)
    with h5py.File(path, "r+") as atlas:
        for first in range(0, side, ROWS_AT_ONCE):
            rows = slice(first, first + ROWS_AT_ONCE)
            values = made_up(atlas, rows, noisy)
            count = values["regime"].size
            parts = [np.arange(count, dtype="<u8") + np.uint64(first * side), *values.values()]
            records = np.hstack([part.reshape(count, -1).view(np.uint8) for part in parts])
            sums = np.fromiter(map(zlib.crc32, records), np.uint32)
            for name, column in values.items():
                atlas[name][rows] = column
            atlas["checksum"][rows] = np.maximum(sums, 1).reshape(-1, side)


def measure(path: Path) -> str:
    began, cpu_began = time.perf_counter(), time.process_time()
    with omegamap.open(path) as atlas:
        atlas["attractor_period"][-1, -1].load()
    opening = f"{time.perf_counter() - began:.2f} s ({time.process_time() - cpu_began:.2f} s CPU)"
    before, began = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run([sys.executable, "-m", "omegamap", path], check=True, stdout=subprocess.DEVNULL)
    seconds, after = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    size = path.with_suffix(".html").stat().st_size / 1e6
    return f"opens in {opening}; report of {size:.1f} MB in {seconds:.1f} s ({cpu:.1f} s CPU)"


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    program, folder, *sides = sys.argv[1:]
    for side in map(int, sides or ["512", "3163"]):
        for kind in ("smooth", "noisy") if side == 512 else ("smooth",):
            path = Path(folder, f"{kind}-{side}.h5")
            synthesise(program, path, side, kind == "noisy")
            print(f"{side} x {side}, {kind}: {measure(path)}", flush=True)
            path.unlink()


if __name__ == "__main__":
    main()
