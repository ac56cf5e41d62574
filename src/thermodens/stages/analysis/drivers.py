"""A job's indices, and the terms that it fits."""

from typing import Any

import numpy as np

from thermodens.analysis.indices import Index, activity_indices, hourly_index, merging_field
from thermodens.analysis.series_fit import Terms
from thermodens.datatypes.gpstime import gps_to_utc_seconds
from thermodens.errors import UnusableDataError
from thermodens.files import sha256
from thermodens.formats.omni import read_omni
from thermodens.stages.analysis.step import Step


def terms_of(settings: dict[str, Any]) -> Terms:
    """The periodic terms that the settings ask for."""
    terms = settings["terms"]
    return Terms(**terms | {name: tuple(terms[name]) for name in ("tides", "periods")})


def indices_of(step: Step) -> dict[str, Index]:
    """Those of the index file and, if the job has OMNI2 files, dst, ae, em and speed."""
    table = step.job.space_weather
    if table is None or not table.mjd.size:
        raise UnusableDataError("The space-weather indices do not cover these days.")
    if step.settings.get("omni") and not step.job.omni:
        step.result.problems.append("The OMNI2 folder has no omni2_YYYY.dat for these years.")
    return activity_indices(table) | (_omni_indices(step) if step.job.omni else {})


def _omni_indices(step: Step) -> dict[str, Index]:
    files = [vars(read_omni(path)) for path in step.job.omni]
    step.result.inputs |= {path.name: sha256(path) for path in step.job.omni}
    omni = {name: np.concatenate([file[name] for file in files]) for name in files[0]}
    omni["em"] = merging_field(omni["speed"], omni["by_gsm"], omni["bz_gsm"])
    time = gps_to_utc_seconds(omni["gps_time"])
    return {name: hourly_index(time, omni[name]) for name in ("dst", "ae", "em", "speed")}
