"""Which products are out of date, and what each job is given.

Every product stores the fingerprint of all that decides its numbers: algorithm, settings, models,
archive files, its own rows of the tables, and the fingerprints of the products before it. What is
up to date stays out of Snakemake's DAG, so that a run costs little more than its new days.
"""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path

from thermodens.archive.inventory import ArchiveFile
from thermodens.datatypes.gpstime import days_between
from thermodens.datatypes.jobs import DailyJob
from thermodens.earth.activity import ActivityRecord
from thermodens.errors import UnusableDataError
from thermodens.planning.fingerprints import ALGORITHM_VERSIONS, digest
from thermodens.planning.ledger import Ledger
from thermodens.planning.recipes import Recipe, model_options, recipes
from thermodens.planning.survey import SURVEY, Survey
from thermodens.planning.tables import orientation_around
from thermodens.products.paths import daily_path
from thermodens.settings.workflow import Settings


class Plan:
    """The work that a configuration asks for in a working folder."""

    def __init__(self, settings: Settings, survey: Survey, root: Path = Path()) -> None:
        self.settings, self.survey, self.root = settings, survey, root
        self.ledger = Ledger(root)
        self.satellites = settings.load_satellites()
        self.recipes = {name: recipes(settings, s) for name, s in self.satellites.items()}
        self._jobs: dict[tuple[str, str, date], DailyJob] = {}
        self._recipe_digests: dict[tuple[str, str], str] = {}

    @cached_property
    def activity(self) -> ActivityRecord:
        """The cleaned indices."""
        return ActivityRecord(self.survey.space_weather)

    def days(self, satellite: str) -> list[date]:
        """The configured days, less those outside the mission."""
        mission = self.satellites[satellite]
        return [
            day
            for day in days_between(self.survey.start, self.survey.end[satellite])
            if (mission.first_day or day) <= day <= (mission.last_day or day)
            or day in self.survey.files[satellite]
        ]

    def job(self, stage: str, satellite: str, day: date) -> DailyJob:
        """All that a job needs besides its input files."""
        key = (stage, satellite, day)
        if key not in self._jobs:
            in_archive = day in self.survey.files[satellite]
            self._jobs[key] = self._job(*key) if in_archive else self._job_without_files(*key)
        return self._jobs[key]

    def is_current(self, path: str, fingerprint: str) -> bool:
        """Whether the product exists and was made from what it would be made from now."""
        record = self.ledger.record(path)
        return record is not None and record.fingerprint == fingerprint

    def is_done(self, stage: str, satellite: str, day: date) -> bool:
        """Likewise for a daily product."""
        fingerprint = self.job(stage, satellite, day).fingerprint
        return self.is_current(daily_path(stage, satellite, day), fingerprint)

    def pending(self, stage: str, satellite: str, days: Iterable[date]) -> list[str]:
        """Those of the days' products that are missing or out of date."""
        return [
            daily_path(stage, satellite, day)
            for day in days
            if not self.is_done(stage, satellite, day)
        ]

    def if_outdated(self, path: str, fingerprint: str) -> list[str]:
        """An extra input that makes Snakemake redo a product whose fingerprint has changed."""
        return [] if self.is_current(path, fingerprint) else [str(SURVEY)]

    def archive_files(self, stage: str, satellite: str, day: date) -> tuple[ArchiveFile, ...]:
        """The archive's files that a stage reads."""
        if stage == "level1b":
            return self.survey.files[satellite].get(day, ())
        if self.recipes[satellite][stage].dealiasing:  # a day's last epoch is in the next file
            both = (day, day + timedelta(days=1))
            return tuple(file for d in both for file in self.survey.dealiasing.get(d, ()))
        return ()

    def model_path(self, kind: str) -> str:
        """A prepared model's file. Its name changes with its contents."""
        options = model_options(self.settings, kind)
        token = digest(ALGORITHM_VERSIONS[kind], self.survey.models[kind].identity, options)
        return f"resources/{kind}/{token}.npz"

    def _job(self, stage: str, satellite: str, day: date) -> DailyJob:
        recipe = self.recipes[satellite][stage]
        files = self.archive_files(stage, satellite, day)
        orientation, activity, obstacle = None, None, ""
        try:
            if recipe.earth_orientation:
                orientation = orientation_around(self.survey.earth_orientation, day)
            if recipe.activity:
                activity = self.activity.on(day)
        except UnusableDataError as error:
            obstacle = str(error)
        fingerprint = digest(
            self._recipe_digest(stage, satellite, recipe),
            [self.job(before, satellite, day).fingerprint for before in recipe.upstream],
            sorted((file.name, file.identity) for file in files),
            (day, orientation, activity, obstacle),
        )
        return DailyJob(
            stage,
            satellite,
            day,
            fingerprint,
            recipe.settings,
            tuple(local_path(file) for file in files),
            day in self.survey.rapid_days[satellite],
            orientation,
            activity,
            obstacle=obstacle,
        )

    def _job_without_files(self, stage: str, satellite: str, day: date) -> DailyJob:
        """What was made from files that have since left the archive is never thrown away."""
        source = self.ledger.record(daily_path("level1b", satellite, day))
        if source and not source.absent:
            job = self._job(stage, satellite, day)
            return replace(job, fingerprint=source.fingerprint) if stage == "level1b" else job
        own = self.ledger.record(daily_path(stage, satellite, day))
        fingerprint = own.fingerprint if own and not own.absent else "absent"
        obstacle = f"the archive has no orbit of {satellite} for {day}"
        return DailyJob(stage, satellite, day, fingerprint, absent=True, obstacle=obstacle)

    def _recipe_digest(self, stage: str, satellite: str, recipe: Recipe) -> str:
        if (stage, satellite) not in self._recipe_digests:
            models = [self.model_path(kind) for kind in recipe.models]
            self._recipe_digests[stage, satellite] = digest(
                stage, satellite, ALGORITHM_VERSIONS[stage], recipe.settings, models
            )
        return self._recipe_digests[stage, satellite]


def local_path(file: ArchiveFile) -> str:
    """Where a job finds an archive's file: in place, or where the download rule puts it."""
    if not file.remote:
        return file.location
    return f"raw/{file.source}/{digest(file.location, file.identity)}/{file.name}"
