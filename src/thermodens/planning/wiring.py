"""The plan as Snakemake's input and parameter functions."""

import logging
import os
from collections.abc import Callable
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from thermodens.archive.inventory import ArchiveFile
from thermodens.datatypes.jobs import DailyJob
from thermodens.errors import ConfigError
from thermodens.planning.listings import Refresh, transfer_options
from thermodens.planning.locking import lock_folder
from thermodens.planning.plan import Plan, local_path
from thermodens.planning.recipes import model_options
from thermodens.planning.survey import SURVEY, Survey, take_survey
from thermodens.products.paths import daily_path
from thermodens.settings.workflow import Settings

SURVEYED = "THERMODENS_SURVEYED"  # set by the command line, which holds the lock and has surveyed
logger = logging.getLogger(__name__)


class Wiring:
    """Made once by the Snakefile."""

    def __init__(self, settings: Settings, workflow: Any) -> None:
        self.settings = settings
        self._submitting = workflow.is_main_process
        dag = workflow.dag_settings
        self._forced = bool(dag and (dag.forceall or dag.forcerun or dag.forcetargets))
        # Whether Snakemake might, for a reason of its own, rerun a job that the plan holds done.
        self._second_opinion = bool(
            dag and (dag.force_incomplete or {t.name for t in dag.rerun_triggers} - {"MTIME"})
        )
        if settings.satellites and self._submitting and not os.environ.get(SURVEYED):
            self._lock = lock_folder(Path())
            take_survey(settings, Path(), Refresh.IF_LACKING).save(Path())

    @cached_property
    def plan(self) -> Plan:
        """The plan, once a rule asks for it: the Snakefile must load without a configuration."""
        if not self.settings.satellites:
            raise ConfigError("`satellites` is empty: give a config with --configfile.")
        return Plan(self.settings, Survey.load(Path()))

    def wanted(self, stage: str, satellite: str, days: list[date]) -> list[str]:
        """The products of these days that belong in the DAG."""
        if self._forced:
            archived = [day for day in days if not self._kept(stage, satellite, day)]
            return [daily_path(stage, satellite, day) for day in archived]
        return self.plan.pending(stage, satellite, days) if self._submitting else []

    def inputs_of(self, path: str, fingerprint: str, inputs: dict[str, Any]) -> dict[str, Any]:
        """A job's named inputs: none if its product is current, which ends the DAG there."""
        if not self._submitting:
            return inputs
        outdated = self.plan.if_outdated(path, fingerprint)
        if outdated or self._forced or self._second_opinion:
            return inputs | {"outdated": outdated}
        return {}

    def target(self, stage: str) -> Callable[[Any], list[str]]:
        """The input function of a stage's target rule."""

        def products(_: Any) -> list[str]:
            if not self.settings.satellites:
                logger.warning("`satellites` is empty: give a config with --configfile.")
                return []
            plan = self.plan
            paths = [path for s in plan.satellites for path in self.wanted(stage, s, plan.days(s))]
            return paths or [str(SURVEY)]  # Snakemake always runs a rule without inputs

        return products

    def downloads(self, _: Any) -> list[str]:
        """Every remote file that the days still to be done need."""
        plan = self.plan
        files = list(plan.survey.models.values())
        for satellite in plan.satellites:
            for day in plan.days(satellite):
                if not plan.is_done("density", satellite, day):
                    files += plan.archive_files("level1b", satellite, day)
                    files += plan.archive_files("orbit_acceleration", satellite, day)
        return sorted({local_path(file) for file in files if file.remote}) or [str(SURVEY)]

    def daily_job(self, stage: str) -> Callable[[Any], DailyJob]:
        """The parameter function of a daily rule."""
        return lambda w: self.plan.job(stage, w.satellite, date.fromisoformat(w.day))

    def daily_inputs(self, stage: str) -> Callable[[Any], dict[str, Any]]:
        """The input function of a daily rule, for `unpack`."""

        def inputs(wildcards: Any) -> dict[str, Any]:
            plan, job = self.plan, self.daily_job(stage)(wildcards)
            key = (job.satellite, job.day)
            named: dict[str, Any] = {}
            if not job.absent:
                recipe = plan.recipes[job.satellite][stage]
                named |= {before: daily_path(before, *key) for before in recipe.upstream}
                named |= {kind: plan.model_path(kind) for kind in recipe.models}
                named["raw"] = [local_path(f) for f in plan.archive_files(stage, *key) if f.remote]
            return self.inputs_of(daily_path(stage, *key), job.fingerprint, named)

        return inputs

    def model_download(self, wildcards: Any) -> list[str]:
        """The download that a model's preparation waits for, if any."""
        file = self.plan.survey.models[wildcards.kind]
        return [local_path(file)] if file.remote else []

    def model_job(self, wildcards: Any) -> dict[str, Any]:
        """The arguments of `stages.models.prepare_model`."""
        source = local_path(self.plan.survey.models[wildcards.kind])
        return {"source": source, "options": model_options(self.settings, wildcards.kind)}

    def download_job(self, wildcards: Any) -> dict[str, Any]:
        """The arguments of `archive.download.fetch`."""
        file = self._remote_files[wildcards.token]
        options = transfer_options(self.settings)
        return {"location": file.location, "md5": file.md5, "options": options}

    def remember(self) -> None:
        """Note the new products now, so that the next run starts quickly."""
        if self.settings.satellites and (Path() / SURVEY).exists():
            for satellite in self.plan.satellites:
                for day in self.plan.days(satellite):
                    self.plan.ledger.record(daily_path("density", satellite, day))
            self.plan.ledger.save()

    def _kept(self, stage: str, satellite: str, day: date) -> bool:
        """Whether the product cannot be made again, so that forcing must spare it."""
        plan = self.plan
        return day not in plan.survey.files[satellite] and plan.is_done(stage, satellite, day)

    @cached_property
    def _remote_files(self) -> dict[str, ArchiveFile]:
        survey = self.plan.survey
        by_day = [*survey.files.values(), survey.dealiasing]
        files = [file for days in by_day for group in days.values() for file in group]
        files += survey.models.values()
        return {local_path(file).split("/")[2]: file for file in files if file.remote}
