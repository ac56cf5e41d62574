"""The daily stages without Snakemake, for tests of numbers rather than of the workflow."""

import importlib
from pathlib import Path

from thermodens.planning.listings import Refresh
from thermodens.planning.plan import Plan
from thermodens.planning.recipes import model_options
from thermodens.planning.survey import take_survey
from thermodens.products.netcdf import read_product, write_product
from thermodens.products.paths import daily_path
from thermodens.settings.validation import validate
from thermodens.settings.workflow import Settings
from thermodens.stages.daily import make_product
from thermodens.stages.models import prepare_model


def real_config(flight_data, archive, satellites, start, end=None, **sections):
    """A config on the flight data, with GGM05S and FES2004."""
    models = {
        "gravity": str(flight_data / "models" / "GGM05S.gfc"),
        "ocean_tide": str(flight_data / "models" / "fes2004_Cnm-Snm.dat"),
        "space_weather": str(flight_data / "models" / "SW-All.csv"),
    } | sections.pop("models", {})
    days = {"start": str(start), "end": str(end or start)}
    where = {"satellites": satellites, "archive": str(flight_data / archive), "models": models}
    return where | days | sections


class Pipeline:
    """Builds the products of a config in a folder, reusing those that are up to date."""

    def __init__(self, config, folder):
        self.folder = Path(folder)
        settings = validate(Settings, config, self.folder / "config.yaml")
        self.plan = Plan(settings, take_survey(settings, self.folder, Refresh.NEVER), self.folder)

    def product(self, stage, satellite, day=None):
        """A stage's product, by default of the first day."""
        return read_product(self.path(stage, satellite, day or self.plan.settings.start))

    def path(self, stage, satellite, day):
        plan, path = self.plan, self.folder / daily_path(stage, satellite, day)
        if not plan.is_done(stage, satellite, day):
            job, recipe = plan.job(stage, satellite, day), plan.recipes[satellite][stage]
            paths = {}
            if not job.absent:
                paths |= {before: self.path(before, satellite, day) for before in recipe.upstream}
                paths |= {kind: self._model(kind) for kind in recipe.models}
            fill = getattr(importlib.import_module(f"thermodens.stages.{stage}"), f"fill_{stage}")
            schema = importlib.import_module(f"thermodens.products.variables.{stage}").SCHEMA
            write_product(path, schema, make_product(fill, schema, job, paths))
        return path

    def _model(self, kind):
        path = self.folder / self.plan.model_path(kind)
        if not path.exists():
            source = self.plan.survey.models[kind].location
            prepare_model(kind, source, model_options(self.plan.settings, kind), path)
        return path
