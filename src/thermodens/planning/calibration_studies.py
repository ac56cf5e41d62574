"""The summaries of the `scale` and `compare-calibrations` targets, for rules/calibration.smk.

A summary's fingerprint covers those of its days, so it is redone when one of them is.
"""

from datetime import date
from pathlib import PurePosixPath
from typing import Any

from thermodens.planning.fingerprints import digest
from thermodens.planning.wiring import Wiring
from thermodens.products.paths import CALIBRATION_COMPARISON, SCALE_LINES

SCALE_TABLE = str(PurePosixPath(SCALE_LINES).with_suffix(".nc"))
COMPARISON_TABLE = f"{CALIBRATION_COMPARISON}/{{satellite}}.nc"
COMPARISON_FIGURE = f"{CALIBRATION_COMPARISON}/{{satellite}}.png"


class Studies:
    """Input and parameter functions."""

    def __init__(self, wiring: Wiring) -> None:
        self._wiring = wiring

    def scale_job(self, _: Any) -> dict[str, Any]:
        """The arguments of `stages.scale.average_scales`."""
        plan = self._wiring.plan
        days = {name: plan.days(name) for name, s in plan.satellites.items() if s.accelerometer}
        held = {name: plan.recipes[name]["calibration"].settings["scale"] for name in days}
        return {"days": days, "held": held, "fingerprint": self._fingerprint("scale", days, held)}

    def scale_inputs(self, wildcards: Any) -> dict[str, Any]:
        """The daily scales that are still to be made."""
        job = self.scale_job(wildcards)
        return self._inputs("scale", job["days"], SCALE_TABLE, job["fingerprint"])

    def comparison_job(self, wildcards: Any) -> dict[str, Any]:
        """The arguments of `stages.calibration_comparison.summarize_comparison`."""
        satellite = wildcards.satellite
        days = self._wiring.plan.days(satellite)
        fingerprint = self._fingerprint("calibration_comparison", {satellite: days})
        return {"satellite": satellite, "days": days, "fingerprint": fingerprint}

    def comparison_inputs(self, wildcards: Any) -> dict[str, Any]:
        """The daily comparisons that are still to be made."""
        job, table = self.comparison_job(wildcards), COMPARISON_TABLE.format(**wildcards)
        days = {job["satellite"]: job["days"]}
        return self._inputs("calibration_comparison", days, table, job["fingerprint"])

    def comparisons(self, _: Any) -> list[str]:
        """The files of the `compare-calibrations` target."""
        return [
            pattern.format(satellite=satellite)
            for satellite in self._wiring.plan.satellites
            for pattern in (COMPARISON_TABLE, COMPARISON_FIGURE)
        ]

    def _fingerprint(self, stage: str, days: dict[str, list[date]], *more: Any) -> str:
        plan = self._wiring.plan
        daily = [
            (s, d, plan.job(stage, s, d).fingerprint) for s, each in days.items() for d in each
        ]
        return digest(stage, daily, *more)

    def _inputs(
        self, stage: str, days: dict[str, list[date]], table: str, fingerprint: str
    ) -> dict[str, Any]:
        wiring = self._wiring
        pending = [path for s, each in days.items() for path in wiring.wanted(stage, s, each)]
        wiring.plan.ledger.save()
        # Snakemake makes a deleted day again only for a summary that is out of date.
        return wiring.inputs_of(table, "" if pending else fingerprint, {"days": pending})
