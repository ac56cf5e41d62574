"""thermodens init."""

import shlex
from argparse import Namespace

from thermodens.cli.exit_codes import ExitCode
from thermodens.errors import ConfigError
from thermodens.files import write_text
from thermodens.settings.template import config_text
from thermodens.settings.workflow import Settings


def init(options: Namespace) -> ExitCode:
    """Write a config with every key, set up for one GRACE day."""
    path = options.folder / "config.yaml"
    if path.exists():
        raise ConfigError(f"{path} exists already and was left as it is.")
    one_day = {"satellites": ["grace-a", "grace-b"], "start": "2014-01-15", "end": "2014-01-15"}
    write_text(path, config_text(Settings.model_validate(one_day)))
    # Results go to the current folder, so the advice leads into the new one.
    there = "" if options.folder.samefile(".") else f"cd {shlex.quote(str(options.folder))} && "
    print(f"Wrote {path}. Set its satellites and days, then: {there}thermodens run config.yaml")
    return ExitCode.OK
