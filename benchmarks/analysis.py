"""A mission's PCA beside a full eigendecomposition, and the memory of gridding by its length."""

import multiprocessing
import resource
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from thermodens.analysis.legs import LATITUDES, LONGITUDES
from thermodens.analysis.pca import area_weight, blocks, principal_components
from thermodens.datatypes.analysis_jobs import AnalysisJob
from thermodens.products.paths import product_days
from thermodens.stages.analysis.joining import write_grids
from thermodens.stages.analysis.month_grids import write_month_grids

MAPS, MODES = 9524, 5
SHARES = np.array([90.3, 3.5, 2.9, 1.2, 0.3, *np.geomspace(0.2, 0.01, 15)])  # Calabia's, and a tail


def mission(holes: bool) -> np.ndarray:
    """Maps with these shares of variance and noise. With `holes`, every third lacks a leg."""
    generator = np.random.default_rng(0)
    patterns = generator.standard_normal((SHARES.size, LATITUDES.size, LONGITUDES.size))
    maps = np.empty((MAPS, *patterns.shape[1:]), np.float32)
    for rows in blocks(MAPS):
        amplitudes = np.sqrt(SHARES) * generator.standard_normal((len(maps[rows]), SHARES.size))
        noise = generator.standard_normal(maps[rows].shape)
        maps[rows] = 1e-14 * (100 + np.tensordot(amplitudes, patterns, 1) + noise)
    for row in range(0, MAPS * holes, 3):
        maps[row, :, (first := generator.integers(104)) : first + 16] = np.nan
    return maps


def truncated(maps: np.ndarray) -> np.ndarray:
    return principal_components(maps, area_weight(LATITUDES), MODES, 0.8).explained_variance_ratio


def full(maps: np.ndarray) -> np.ndarray:
    """The thesis's way: every eigenvector of the covariance matrix."""
    matrix = (maps * area_weight(LATITUDES)[:, None]).reshape(MAPS, -1)
    matrix -= matrix.mean(axis=0)
    eigenvalues = np.linalg.eigh(matrix.T @ matrix)[0]
    return eigenvalues[::-1][:MODES] / eigenvalues.sum()


def measured(work: Callable[..., Any], argument: Any) -> tuple[str, Any]:
    """Wall time, CPU time and the process's peak memory as cells of a table, and the result."""
    wall, cpu = time.perf_counter(), time.process_time()
    result = work(argument)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return f"{wall:.1f} | {cpu:.1f} | {peak:.0f}", result


def decomposed(method: Callable[..., Any], holes: bool) -> tuple[str, Any]:
    return measured(method, mission(holes))


def alone(work: Callable[..., Any], *arguments: Any) -> Any:
    """Run in a new process, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def simulate(folder: Path) -> None:
    from thermodens.simulate.long_record import write_long_record

    write_long_record(folder, date(2010, 1, 1), date(2010, 1, 31))


def main() -> None:
    """Print both tables."""
    columns = "Wall (s) | CPU (s) | Peak memory (MB) |\n|---|---|---|---|"
    print(f"| {MAPS} × 7200, {MODES} modes | {columns}")
    shares = []
    for name, method, holes in (
        ("thermodens", truncated, False),
        ("thermodens, a leg missing in every third map", truncated, True),
        ("NumPy, full eigendecomposition", full, False),
    ):
        cells, found = alone(decomposed, method, holes)
        shares.append(found)
        print(f"| {name} | {cells} |", flush=True)
    exact, filled = (np.abs(found / shares[2] - 1).max() for found in shares[:2])
    print(f"\nThe shares differ by {exact:.0e} of themselves, and by {filled:.0e} with holes.")

    print(f"\n| Gridding | {columns}")
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        alone(simulate, folder)
        settings = {"accept_flags": [], "max_gap": 180, "reference_altitude": 475e3}
        settings["msis_version"] = "2.1"
        month, days = folder / "month.nc", product_days(folder, "grace-a")
        job = AnalysisJob("month_grids", "", "2010-01", "", month, settings, {}, days, None, [])
        print(f"| one month | {alone(measured, write_month_grids, job)[0]} |")
        for count in (12, 156):  # the same month over again
            months = {"month_grids": [month] * count}
            job = AnalysisJob("grids", "", "", "", folder / "grids.nc", {}, months, {}, None, [])
            print(f"| joining {count} months | {alone(measured, write_grids, job)[0]} |")


if __name__ == "__main__":
    main()
