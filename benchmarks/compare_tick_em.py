"""Learns a kernel with a fast decay and a delayed bump by hawkes and by tick's HawkesEM, on the same events in one run.

    pip install tick numpydoc six
    python3 benchmarks/compare_tick_em.py build/bin/hawkes
"""

import csv
import json
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from tick.hawkes import HawkesEM

END = 40000
SUPPORT = 10  # tick is told where the kernel ends
LAGS = (np.arange(200000) + 0.5) * 1e-4


def truth(lag: Any) -> Any:
    return 5 * np.exp(-10 * lag) + 0.5 * np.exp(25 * np.log(5 * lag) - 5 * lag - math.lgamma(25)) / lag


def simulate(seed: int) -> Any:
    random = np.random.default_rng(seed)
    generations = [random.uniform(0, END, random.poisson(END / 4))]
    while len(generations[-1]) > 0:
        born = np.repeat(generations[-1], random.poisson(0.5, len(generations[-1])))
        count = len(born)
        born += np.where(random.random(count) < 0.5, random.exponential(0.1, count), random.gamma(25, 0.2, count))
        generations.append(born[born < END])
    return np.sort(np.concatenate(generations))


def error_of(density: Any) -> float:
    return float(np.sum(np.abs(density - truth(LAGS))) * 1e-4)


def by_tick(times: Any, bins: int) -> tuple[float, float]:
    """The L1 error of the density and the seconds, with tick's own rule for stopping."""
    start = time.perf_counter()
    learner = HawkesEM(SUPPORT, kernel_size=bins, n_threads=2)
    learner.fit([times], end_times=float(END))
    seconds = time.perf_counter() - start
    heights = np.append(learner.kernel[0, 0], 0)
    steps = heights[np.minimum((LAGS * bins / SUPPORT).astype(int), bins)]
    return error_of(steps / (heights.sum() * SUPPORT / bins)), seconds


def by_hawkes(times: Any, folder: Path) -> tuple[float, float]:
    events, kernel = folder / "events.csv", folder / "kernel.csv"
    events.write_text("time\n" + "".join(f"{t!r}\n" for t in times.tolist()))
    line = [sys.argv[1], "fit", str(events), "--start", "0", "--end", str(END), "--temporal", "flexible"]
    result = subprocess.run([*line, "--kernel-out", str(kernel), "--json"], check=True, capture_output=True)
    rows = list(csv.DictReader(kernel.read_text().splitlines()))
    at, density = ([float(row[name]) for row in rows] for name in ("at", "density"))
    return error_of(np.interp(LAGS, at, density, right=0)), json.loads(result.stdout)["seconds"]


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        for seed in (1, 2, 3):
            times = simulate(seed)
            error, bins = min((by_tick(times, bins)[0], bins) for bins in (50, 100, 150, 200, 300, 500))
            turns = [(by_tick(times, bins)[1], *by_hawkes(times, Path(folder))) for _ in range(3)]
            theirs, ours = min(turn[0] for turn in turns), min(turn[2] for turn in turns)
            print(f"{len(times)} events: hawkes L1 {turns[0][1]:.3f} in {ours:.3f} s; ", end="")
            print(f"tick L1 {error:.3f} in {theirs:.3f} s with {bins} bins; ratio {theirs / ours:.1f}", flush=True)


if __name__ == "__main__":
    main()
