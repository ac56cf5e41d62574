"""Spectra of the principal components and of what the model's fit leaves of them."""

from typing import Any

import numpy as np

from thermodens.analysis.grids import plane_drift
from thermodens.analysis.indices import drivers_at
from thermodens.analysis.legs import ASCENDING, DESCENDING, LEG_NAMES
from thermodens.analysis.series_fit import fit_modes
from thermodens.analysis.spectra import Spectrum, frequency_grid, spectrum
from thermodens.analysis.tides import alias_periods
from thermodens.datatypes.analysis_jobs import AnalysisJob
from thermodens.datatypes.arrays import Floats
from thermodens.datatypes.gpstime import DAY
from thermodens.errors import UnusableDataError
from thermodens.products.variables.analysis_modes import SERIES_KINDS, spectra_schema
from thermodens.stages.analysis.drivers import indices_of, terms_of
from thermodens.stages.analysis.step import Step, writing

_CURVES = ("power", "background", "local_level", "global_level")


def write_spectra(job: AnalysisJob) -> None:
    """spectra.nc. The two legs see a diurnal wave in opposite phase, so each has its own."""
    with writing(job, spectra_schema(job.settings["field"])) as step:
        pca = step.product("pca", ("time", "leg", "used", "pc", "mode"))
        time, leg, pc = (pca[name][pca["used"] == 1] for name in ("time", "leg", "pc"))
        fuller = max((ASCENDING, DESCENDING), key=lambda one: (leg == one).sum())
        frequency = frequency_grid(time[leg == fuller] / DAY)
        series = np.stack([pc.T, _residuals(step, time, pc).T], axis=1)  # [mode, kind, map]

        spectra = {}
        for mode, kind, one in np.ndindex(*series.shape[:2], 2):
            values = series[mode, kind, leg == one]
            try:
                spectra[mode, kind, one] = spectrum(time[leg == one] / DAY, values, frequency)
            except UnusableDataError as error:
                if np.isfinite(series[mode, kind]).any():
                    step.result.problems.append(f"On the {LEG_NAMES[one]} legs: {error}")
        drift = plane_drift(time, leg)
        aliases = alias_periods(drift)
        step.result.variables = {
            "mode": pca["mode"],
            "frequency": frequency,
            "kind_name": np.array(SERIES_KINDS),
            "leg_name": np.array(LEG_NAMES),
            **_curves(spectra, (*series.shape[:2], 2, frequency.size)),
            **_peaks(spectra),
            "plane_drift": np.array(drift),
            "tide_name": np.array(list(aliases)),
            "alias_period": np.array(list(aliases.values())),
        }
        step.cover(time)


def _residuals(step: Step, time: Floats, pc: Floats) -> Floats:
    try:
        drivers = drivers_at(time, 0.0, indices_of(step))
        fits = fit_modes(pc, drivers, terms_of(step.settings))
    except UnusableDataError as error:
        step.result.problems.append(f"The residuals have no spectra. {error}")
        return np.full(pc.shape, np.nan)
    return pc - np.column_stack([fit(drivers) for fit in fits])


def _curves(spectra: dict[Any, Spectrum], shape: tuple[int, ...]) -> dict[str, Floats]:
    curves = {name: np.full(shape, np.nan) for name in _CURVES}
    for place, one in spectra.items():
        for name, values in curves.items():
            values[place] = getattr(one, name)
    return curves


def _peaks(spectra: dict[Any, Spectrum]) -> dict[str, Floats]:
    rows = [
        (mode + 1, kind, leg, peak.period, peak.amplitude, peak.false_alarm_probability)
        for (mode, kind, leg), one in spectra.items()
        for peak in one.peaks
    ]
    names = ("mode", "kind", "leg", "period", "amplitude", "false_alarm")
    columns = np.array(rows).reshape(-1, len(names)).T
    return {f"peak_{name}": column for name, column in zip(names, columns, strict=True)}
