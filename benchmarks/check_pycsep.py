"""Reads the command's simulated catalogues with pyCSEP, and checks that it sees what the command reports.

    pip install pycsep
    python3 benchmarks/check_pycsep.py build/bin/hawkes
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import csep
import numpy as np
from csep.core import catalog_evaluations, regions

ROOT = Path(__file__).resolve().parent.parent
PATHS = 400


def forecast(command: str, horizon: float, out: Path) -> Any:
    """The JSON result of a forecast from the example's catalogue."""
    flags = f"--horizon {horizon} --paths {PATHS} --magnitudes 5 --json".split()
    events, model = ROOT / "examples/data/quakes.csv", ROOT / "tests/fixtures/quakes-4.txt"
    words = [command, "forecast", str(events), "--model", str(model), "--catalogues-out", str(out), *flags]
    return json.loads(subprocess.run(words, capture_output=True, check=True).stdout)


def require(holds: bool, claim: str) -> None:
    print("ok " if holds else "NOT", claim)
    if not holds:
        sys.exit(1)


def compare_counts(result: Any, path: Path) -> None:
    catalogues = list(csep.load_catalog_forecast(str(path)))
    counts = [catalogue.event_count for catalogue in catalogues]
    large = [(catalogue.get_magnitudes() >= 5).any() for catalogue in catalogues]
    require(len(counts) == PATHS, f"{len(counts)} catalogues, {counts.count(0)} of them empty")
    require(bool(np.isclose(np.mean(counts), result["total"]["mean"])), f"a mean count of {np.mean(counts):.4g}")
    require(bool(np.isclose(np.mean(large), result["by_magnitude"][0]["chance"])), f"a chance of {np.mean(large):.4g}")
    start, end = (np.datetime64(date, "ms").astype(np.int64) for date in result["periods"][0]["dates"])
    times = np.concatenate([catalogue.get_epoch_times() for catalogue in catalogues])
    require(bool(start - 1 <= times.min() and times.max() <= end), "every time within the horizon")


def run_tests(path: Path) -> None:
    """One of the catalogues stands in for the observation, so no test should reject."""
    corners = [(-131 + east / 10, -41 + north / 10) for east in range(20) for north in range(20)]
    region = regions.CartesianGrid2D.from_origins(np.array(corners), 0.1, regions.magnitude_bins(2.5, 7.5, 0.1))
    paths = csep.load_catalog_forecast(str(path), n_cat=PATHS, region=region, filter_spatial=True, apply_filters=True)
    observed = list(paths)[0]
    for test in (catalog_evaluations.number_test, catalog_evaluations.magnitude_test, catalog_evaluations.spatial_test):
        quantiles = test(paths, observed, verbose=False).quantile
        require(min(quantiles) > 0.005, f"{test.__name__} at the quantile {quantiles[1]:.2f}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "paths.csv"
        for horizon in (0.01, 7):
            compare_counts(forecast(sys.argv[1], horizon, path), path)
        run_tests(path)


if __name__ == "__main__":
    main()
