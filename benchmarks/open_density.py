"""A year of density files opened by `open_density`, beside xarray's own concatenation."""

import subprocess
import sys
import tempfile
from datetime import date
from pathlib import Path

import numpy as np

from thermodens.datatypes.gpstime import DAY, day_start, days_between
from thermodens.products.netcdf import write_product
from thermodens.products.paths import daily_path
from thermodens.products.product import Product
from thermodens.products.variables.density import SCHEMA, STEP

WAYS = {
    "`open_density`": "thermodens.open_density('.', 'grace-a')",
    "`open_density`, one variable": "thermodens.open_density('.', 'grace-a', variables='density')",
    "`xarray.concat`": "xarray.concat([xarray.load_dataset(path) for path in "
    "sorted(glob.glob('results/density/*/*/*.nc'))], 'time', data_vars='all')",
}
MEASURED = """import glob, resource, time, thermodens, xarray
{}
print(time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)"""


def write_year(folder: Path) -> None:
    """Every variable of the schema, filled with noise."""
    seconds, random = np.arange(0.0, DAY, STEP), np.random.default_rng(1)
    variables = {
        name: random.random(len(seconds) if variable.dimensions == ("time",) else 3)
        for name, variable in SCHEMA.variables.items()
        if name != "time"
    }
    for day in days_between(date(2014, 1, 1), date(2014, 12, 31)):
        product = Product(variables | {"gps_time": day_start(day) + seconds}, {"simulated": "true"})
        write_product(folder / daily_path("density", "grace-a", day), SCHEMA, product)


def main() -> None:
    """Print CPU time and peak memory, each from a process of its own."""
    print("| 365 days | CPU (s) | Peak memory (MB) |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        write_year(Path(folder))
        for name, code in WAYS.items():
            command = [sys.executable, "-c", MEASURED.format(code)]
            seconds, megabytes = map(float, subprocess.check_output(command, cwd=folder).split())
            print(f"| {name} | {seconds:.1f} | {megabytes:.0f} |")


if __name__ == "__main__":
    main()
