"""The benchmark plane by heyoka's batch mode, as a peer for bench/speed.sh.

Prints the microseconds per start of the fastest setting tried, without compile time, and then
each cell's regime code. The tolerance, horizon and thresholds are those of bench/baseline.cpp.
"""

import time
from typing import Any

import heyoka  # type: ignore[import-not-found,import-untyped,unused-ignore]
import numpy as np

HORIZON = 2000.0
EXTINCT_BELOW = 1e-6
STEADY_WITHIN = 1e-3
EXTINCTION, EQUILIBRIUM, LIMIT_CYCLE, UNDECIDED, MULTISTABLE = 1, 2, 3, 6, 7
CELLS = [(e, c) for e in np.linspace(1, 5, 64) for c in np.geomspace(0.01, 10, 64)]


def integrator(batch: int) -> Any:
    u, v = heyoka.make_vars("u", "v")
    e, c = heyoka.par[0], heyoka.par[1]
    meetings = u * v / (1.0 + 4.0 * u + c * v)
    equations = [(u, u * (1.0 - u) - 4.0 * meetings), (v, e * meetings - 0.3 * v)]
    return heyoka.taylor_adaptive_batch(
        equations, np.ones((2, batch)), pars=np.ones((2, batch)), tol=1e-8, fast_math=True
    )


def survey(stepper: Any, cells: list[tuple[float, float]]) -> tuple[float, list[int]]:
    """One batch of starts in each cell."""
    batch = stepper.batch_size
    random = np.random.default_rng(1)
    last_fifth = np.tile(np.linspace(0.8 * HORIZON, HORIZON, 64)[:, None], batch)
    regimes = []
    spent = 0.0
    for cell in cells:
        stepper.pars[:] = np.array(cell)[:, None]
        stepper.state[:] = np.exp(random.uniform(np.log(1e-3), np.log(2), (2, batch)))
        stepper.set_time(0.0)
        # Only the integration is timed, so that Python costs the peer nothing.
        began = time.perf_counter()
        stepper.propagate_until(0.8 * HORIZON)
        arrived = bool((stepper.time == last_fifth[0]).all())
        states = stepper.propagate_grid(last_fifth)[1] if arrived else None
        spent += time.perf_counter() - began
        if states is None or not np.isfinite(states).all():
            regimes.append(UNDECIDED)  # a density went negative and blew up
            continue
        low, high = states.min(axis=0), states.max(axis=0)
        moving = np.where(high[0] - low[0] < STEADY_WITHIN * high[0], EQUILIBRIUM, LIMIT_CYCLE)
        found = set(np.where(high.min(axis=0) < EXTINCT_BELOW, EXTINCTION, moving))
        regimes.append(int(found.pop()) if len(found) == 1 else MULTISTABLE)
    return 1e6 * spent / (len(cells) * batch), regimes


def main() -> None:
    steppers = [integrator(batch) for batch in (4, 8, 16, 32)]
    fastest = min(steppers, key=lambda stepper: survey(stepper, CELLS[::17])[0])
    microseconds, regimes = survey(fastest, CELLS)
    print(f"{microseconds:.3f} {fastest.batch_size}", *regimes, sep="\n")


if __name__ == "__main__":
    main()
