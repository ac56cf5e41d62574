"""The mean map and the hemispheric differences."""

import numpy as np

from thermodens.analysis import load_model
from thermodens.analysis.legs import LATITUDES, LONGITUDES
from thermodens.analysis.long_term import DIFFERENCES, long_term
from thermodens.analysis.series_fit import Drivers
from thermodens.datatypes.analysis_jobs import AnalysisJob
from thermodens.products.variables.analysis_series import LONG_TERM
from thermodens.stages.analysis.step import writing


def write_long_term(job: AnalysisJob) -> None:
    """long_term.nc, from the maps that the model was fitted on."""
    with writing(job, LONG_TERM) as step:
        step.result.variables = {"latitude": LATITUDES, "longitude": LONGITUDES}
        fit = step.product("model", ("time", "p107", "ap", "pc"))
        step.product("grids", ())
        drivers = Drivers(fit["time"], np.zeros(fit["time"].size), fit["p107"], fit["ap"])
        rows = np.flatnonzero(drivers.known & np.isfinite(fit["pc"][:, 0]))
        model = load_model(job.upstream["model"][0])
        found = long_term(step.maps("density"), rows, drivers[rows], model)
        means = found.running_means
        step.result.variables |= {
            "mean_density": found.mean_map,
            "day_time": found.time,
            "region_name": np.array(list(means)),
            "running_mean": np.column_stack(list(means.values())),
            "pair_name": np.array([f"{a}_minus_{b}" for a, b in DIFFERENCES]),
            "difference": np.column_stack([means[a] - means[b] for a, b in DIFFERENCES]),
        }
        step.cover(found.time)
