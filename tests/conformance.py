"""What every NetCDF product must satisfy."""

import json
from functools import cache

import numpy as np
import xarray as xr
from compliance_checker.runner import CheckSuite, ComplianceChecker


@cache
def _load_checkers():
    CheckSuite.load_all_available_checkers()


def assert_conforms(path, scratch):
    """It passes the CF-1.11 checks, warnings included, and xarray decodes its times."""
    _load_checkers()
    report = scratch / "cf.json"
    passed, errors = ComplianceChecker.run_checker(
        str(path), ["cf:1.11"], 0, "normal", output_filename=str(report), output_format="json"
    )
    findings = json.loads(report.read_text())["cf:1.11"]["all_priorities"]
    assert passed and not errors, (path.name, [item["msgs"] for item in findings if item["msgs"]])
    with xr.open_dataset(path) as dataset:
        for name in dataset.dims:
            if name.endswith("time"):
                assert np.issubdtype(dataset[name].dtype, np.datetime64), (path.name, name)
