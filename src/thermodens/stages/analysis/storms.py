"""Lag correlations of the three bands with each index."""

import numpy as np

from thermodens.analysis.bands import without_leg_means, without_waves
from thermodens.analysis.indices import Index, drivers_at
from thermodens.analysis.lags import hourly_lags, lag_correlation
from thermodens.datatypes.analysis_jobs import AnalysisJob
from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.gpstime import DAY
from thermodens.errors import UnusableDataError
from thermodens.products.product import Product
from thermodens.products.variables.analysis_series import STORMS
from thermodens.stages.analysis.drivers import indices_of, terms_of
from thermodens.stages.analysis.step import Step, writing

_READ = ("node_time", "node_leg", "node_longitude", "band_name", "band_mean", "band_delay")
_FEWEST_DAYS = 20


def write_storms(job: AnalysisJob) -> None:
    """storms.nc."""
    with writing(job, STORMS) as step:
        grids = step.product("grids", _READ)
        time = grids["node_time"]
        days = np.unique(np.round(time[np.isfinite(grids["band_mean"]).any(axis=1)] / DAY)).size
        if days < _FEWEST_DAYS:
            raise UnusableDataError(
                f"Lag correlations need {_FEWEST_DAYS} days of data, and the record has {days}."
            )
        indices = indices_of(step)
        bands = _bands(step, grids, indices)
        del indices["p107"]
        lags = hourly_lags(job.settings["max_lag"])
        table = [
            [
                vars(lag_correlation(time + delay, band, index, lags, -1 if name == "dst" else 1))
                for band, delay in zip(bands.T, grids["band_delay"].T, strict=True)
            ]
            for name, index in indices.items()
        ]
        result = step.result
        result.variables = {
            "band_name": grids["band_name"],
            "index_name": np.array(list(indices)),
            "lag": lags,
            "node_time": time,
            "band_density": bands,
            **{key: np.array([[one[key] for one in row] for row in table]) for key in table[0][0]},
        }
        lacking = result["index_name"][np.isnan(result["best_correlation"]).all(axis=1)]
        if lacking.size:
            result.problems.append(f"Too few values, or no change, in: {', '.join(lacking)}.")
        step.cover(time)


def _bands(step: Step, grids: Product, indices: dict[str, Index]) -> Floats:
    """[leg, band], free of local time and season as far as the record can tell them."""
    drivers = drivers_at(grids["node_time"], grids["node_longitude"], indices)
    columns = []
    for band in grids["band_mean"].T:
        try:
            columns.append(without_waves(drivers, band, terms_of(step.settings)))
        except UnusableDataError as error:
            columns.append(without_leg_means(grids["node_leg"], band))
            if np.isfinite(band).any():
                step.result.problems.append(
                    f"Only the mean difference between the two legs is removed. {error}"
                )
    return np.column_stack(columns)
