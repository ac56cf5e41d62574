"""thermodens init."""

from argparse import Namespace
from datetime import date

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
    day = date(2014, 1, 15)
    write_text(path, config_text(Settings(satellites=["grace-a", "grace-b"], start=day, end=day)))
    print(f"Wrote {path}. Set its satellites and days, then: thermodens run {path}")
    return ExitCode.OK
