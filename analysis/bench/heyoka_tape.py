"""A model of the suite by heyoka's batch mode, as a peer for bench/speed.sh.

Usage: bench_suite tape MODEL | heyoka_tape.py HORIZON
Prints the microseconds per start at the fastest batch size, without compile time, and that size.
"""

import operator
import sys
import time
from collections.abc import Callable
from typing import Any

import heyoka  # type: ignore[import-not-found,import-untyped,unused-ignore]
import numpy as np

LEAST_SECONDS = 0.5
OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "negate": lambda a, _: -a,
    "exp": lambda a, _: heyoka.exp(a),
    "sin": lambda a, _: heyoka.sin(a),
    "cos": lambda a, _: heyoka.cos(a),
}
Box = list[tuple[str, float, float]]


def read_tape(lines: list[str]) -> tuple[Box, list[tuple[Any, Any]]]:
    """The start box and the equations, from a line for each slot."""
    box: Box = []
    slots: list[Any] = []
    for word, *rest in (line.split() for line in lines[:-1]):
        if word in ("linear", "logarithmic"):
            slots.append(heyoka.expression(f"x{len(box):03}"))
            box.append((word, float(rest[0]), float(rest[1])))
        elif word == "time":
            slots.append(heyoka.time)
        elif word == "number":
            slots.append(heyoka.expression(float(rest[0])))
        else:
            slots.append(OPERATIONS[word](slots[int(rest[0])], slots[int(rest[1])]))
    return box, [(slots[i], slots[int(k)]) for i, k in enumerate(lines[-1].split()[1:])]


def time_batches(box: Box, equations: list[tuple[Any, Any]], horizon: float, batch: int) -> float:
    # Beyond a dozen equations the unrolled code takes many minutes to compile.
    stepper = heyoka.taylor_adaptive_batch(
        equations, np.ones((len(box), batch)), tol=1e-8, fast_math=True, compact_mode=len(box) > 12
    )
    random = np.random.default_rng(1)
    spent, starts = 0.0, 0
    while spent < LEAST_SECONDS:
        for i, (scale, low, high) in enumerate(box):
            u = random.uniform(size=batch)
            linear = scale == "linear"
            stepper.state[i] = low + u * (high - low) if linear else low * (high / low) ** u
        stepper.set_time(0.0)
        began = time.process_time()
        stepper.propagate_until(horizon)
        spent += time.process_time() - began
        starts += batch
    return 1e6 * spent / starts


def main() -> None:
    box, equations = read_tape(sys.stdin.readlines())
    horizon = float(sys.argv[1])
    best, batch = min((time_batches(box, equations, horizon, n), n) for n in (4, 8, 16))
    print(f"{best:.2f} {batch}")


if __name__ == "__main__":
    main()
