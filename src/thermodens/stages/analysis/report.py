"""The page that shows every satellite's analysis."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from thermodens import __version__
from thermodens.datatypes.analysis_jobs import ReportJob
from thermodens.datatypes.arrays import Floats
from thermodens.files import write_text
from thermodens.products.netcdf import read_product
from thermodens.products.product import Product
from thermodens.products.variables.analysis_grids import GRIDS
from thermodens.report import page
from thermodens.report.axes import dates
from thermodens.report.diagnostics import diagnostic_figures
from thermodens.report.sections import SECTIONS, Results

_WHOLE = ("corrections", "pca", "model", "spectra", "long_term", "storms")
_WITHOUT_MAPS = [name for name, variable in GRIDS.variables.items() if len(variable.dimensions) < 3]


def write_report(job: ReportJob) -> None:
    """One HTML file that needs no other."""
    contents, body, simulated = [], [], []
    for satellite, paths in job.products.items():
        results, anchors = _results(paths), {}
        body.append(page.heading(2, satellite, satellite))
        for key, (title, section) in SECTIONS.items():
            anchors[f"{satellite}-{key}"] = title
            body += [page.heading(3, title, f"{satellite}-{key}"), *section(results)]
        contents.append(page.links(satellite, anchors))
        simulated += [satellite] * results.grids.simulated
    opening = [page.paragraph(f"thermodens {__version__}, {datetime.now(UTC):%Y-%m-%d %H:%M} UTC")]
    if simulated:
        opening.append(page.note(f"SIMULATED data, not observations: {', '.join(simulated)}."))
    title = "Thermospheric density" + " (SIMULATED)" * bool(simulated)
    write_text(job.output, page.document(title, job.fingerprint, [*opening, *contents, *body]))


def _results(paths: dict[str, list[Path]]) -> Results:
    whole = {step: read_product(paths[step][0]) for step in _WHOLE}
    return Results(
        grids=read_product(paths["grids"][0], _WITHOUT_MAPS),
        **whole,
        events=[read_product(path) for path in paths["event"]],
        correction_map=_last_map(whole["corrections"], paths.get("month_corrections", [])),
        diagnostics=diagnostic_figures(paths["diagnostics"]) if "diagnostics" in paths else None,
    )


def _last_map(corrections: Product, months: list[Path]) -> tuple[str, Floats | None]:
    mapped = corrections["day_time"][np.isfinite(corrections["residual_rms"])]
    if not mapped.size:
        return "", None
    day = str(dates(mapped)[-1])[:10]
    month = read_product(next(path for path in months if path.stem.endswith(day[:7])))
    return day, month["ratio"][month["day_time"] == mapped[-1]][0]
