"""Times hawkes and tick on the same events, in one run, and checks that their likelihoods agree.

    pip install tick numpydoc six
    python3 benchmarks/compare_tick.py build/bin/hawkes
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from tick.hawkes import (
    ModelHawkesExpKernLogLik,
    ModelHawkesSumExpKernLeastSq,
    SimuHawkesExpKernels,
    SimuHawkesSumExpKernels,
)
from tick.prox import ProxPositive, ProxZero
from tick.solver import AGD, BFGS

DECAY = 2.0


def hawkes(*arguments: object) -> Any:
    """The fastest of three runs of the command."""
    line = [sys.argv[1], *map(str, arguments), "--json"]
    runs = [json.loads(subprocess.run(line, check=True, capture_output=True).stdout) for _ in range(3)]
    return min(runs, key=lambda run: run["seconds"])


def fastest(work: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    best = (float("inf"), None)
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        best = min(best, (time.perf_counter() - start, result), key=lambda pair: pair[0])
    return best


def tick_simulation(weights: Any, end: float) -> Any:
    simulation = SimuHawkesExpKernels(weights, DECAY, np.ones(len(weights)), end_time=end, seed=1, verbose=False)
    simulation.simulate()
    return simulation.timestamps


def write_events(file: Path, times: Any) -> int:
    rows = sorted((t, k) for k, own in enumerate(times) for t in own.tolist())
    file.write_text("time,type\n" + "".join(f"{t!r},{k}\n" for t, k in rows))
    return len(rows)


def compare_least_squares(folder: Path, types: int, scales: list[float], threads: int) -> None:
    """tick is told the scales, and gets the faster of two solvers. hawkes is timed both told and not told."""
    terms = len(scales)
    decays = 1 / np.array(scales)
    truth = np.stack([0.5 / terms * np.roll(np.eye(types), s, axis=0) for s in range(terms)], axis=2)
    end = 5e5 / types
    simulation = SimuHawkesSumExpKernels(truth, decays, np.ones(types), end_time=end, seed=1, verbose=False)
    simulation.simulate()
    file = folder / "events.csv"
    count = write_events(file, simulation.timestamps)

    def tick_fit(solver: Any, prox: Any) -> Any:
        model = ModelHawkesSumExpKernLeastSq(decays, n_threads=threads).fit(simulation.timestamps, end_times=end)
        return solver.set_model(model).set_prox(prox).solve(np.full(model.n_coeffs, 0.1 / types))

    seconds, found = min(
        fastest(lambda: tick_fit(AGD(tol=1e-7, max_iter=1000, verbose=False), ProxPositive()), 3),
        fastest(lambda: tick_fit(BFGS(tol=1e-7, max_iter=1000, verbose=False), ProxZero()), 3),
        key=lambda pair: pair[0],
    )
    error = np.sqrt(np.mean((found[types:].reshape(truth.shape) - truth) ** 2))
    print(f"least squares, {types} types, {terms} scales, {count} events, {threads} threads: ", end="")
    print(f"tick {seconds:.3f} s, weights off by {error:.4f} rms")
    flags = ["--start", 0, "--end", end, "--threads", threads, "--temporal", f"exponentials:{terms}"]
    flags += ["--type", "type"] if types > 1 else []
    told = ",".join(f"time_scale{f'_{s + 1}' if terms > 1 else ''}={scale}" for s, scale in enumerate(scales))
    for name, more in (("told", ["--fix", told]), ("not told", [])):
        ours = hawkes("fit", file, *flags, *more)
        line = f"  hawkes, {name}: {ours['seconds']:.3f} s, ratio {seconds / ours['seconds']:.1f}"
        if types > 1:
            order = np.argsort([int(type_name) for type_name in ours["types"]])
            weights = np.array(ours["parameters"]["term_weights"]).T[order][:, order]
            line += f", weights off by {np.sqrt(np.mean((weights - truth) ** 2)):.4f} rms"
        print(line)


def compare_fits(folder: Path, types: int, threads: int) -> None:
    """tick is told the decay. hawkes estimates it."""
    weights = 0.25 * (np.eye(types) + np.roll(np.eye(types), 1, axis=0))
    end = 5e5 / types
    times = tick_simulation(weights, end)
    file = folder / "events.csv"
    count = write_events(file, times)

    def tick_fit() -> tuple[Any, Any]:
        model = ModelHawkesExpKernLogLik(DECAY, n_threads=threads).fit(times, end_times=end)
        solver = AGD(step=0.5, linesearch=False, tol=1e-7, max_iter=500, verbose=False, record_every=1)
        start = np.concatenate([np.ones(types), np.full(types * types, 0.4 / types)])
        return model, solver.set_model(model).set_prox(ProxPositive()).solve(start)

    seconds, (model, found) = fastest(tick_fit, 3 if types < 100 else 1)
    flags = ["--start", 0, "--end", end, "--threads", threads, *(["--type", "type"] if types > 1 else [])]
    ours = hawkes("fit", file, *flags)
    print(f"fit, {types} types, {count} events, {threads} threads: ", end="")
    print(f"hawkes {ours['seconds']:.3f} s, tick {seconds:.3f} s, ratio {seconds / ours['seconds']:.1f}")

    # tick's loss is per event, and is relative to a Poisson process of rate 1. Its matrix is [target, source].
    values = [f"time_scale={1 / DECAY}"]
    if types == 1:
        values += [f"background_rate={found[0]}", f"branching_ratio={found[1]}"]
    elif types <= 10:
        order = [int(name) for name in ours["types"]]
        for k, target in enumerate(order):
            values.append(f"background_rate_{k}={found[target]}")
            values += [f"weight_{j}_{k}={found[types * (1 + target) + source]}" for j, source in enumerate(order)]
    theirs = -model.loss(found) * count - types * end
    print(f"  log-likelihood at tick's estimate {theirs:.4f}, at ours {ours['log_likelihood']:.4f}")
    if types <= 10:
        same = hawkes("loglik", file, *flags, "--set", ",".join(values))["log_likelihood"]
        print(f"  hawkes gives {same:.4f} at tick's estimate")
        if abs(same - theirs) > 1e-9 * abs(theirs):
            sys.exit("the likelihoods differ")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    seconds, times = fastest(lambda: tick_simulation(np.array([[0.5]]), 2.5e6), 3)
    ours = hawkes("simulate", "--end", 2.5e6, "--set", f"background_rate=1,branching_ratio=0.5,time_scale={1 / DECAY}")
    print(f"simulate, million events a second: hawkes {ours['events'] / ours['seconds'] / 1e6:.1f}, ", end="")
    print(f"tick {len(times[0]) / seconds / 1e6:.1f}")
    with tempfile.TemporaryDirectory() as folder:
        compare_least_squares(Path(folder), 8, [0.001, 0.03, 1], 2)
        compare_least_squares(Path(folder), 1, [1 / DECAY], 1)
        for types, threads in ((1, 1), (10, 2), (100, 2)):
            compare_fits(Path(folder), types, threads)


if __name__ == "__main__":
    main()
