"""From a config file, or from Snakemake's `config`, to validated settings."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from thermodens.errors import ConfigError
from thermodens.settings.validation import read_yaml, validate
from thermodens.settings.workflow import Settings


def load_settings(path: Path) -> Settings:
    """The settings of a config file that is to be run."""
    settings = validate(Settings, read_yaml(path), path)
    if not settings.satellites:
        raise ConfigError(f"{path}: `satellites` is empty: name at least one, such as grace-a.")
    return settings


def settings_of_workflow(config: Mapping[str, Any], files: Sequence[Path]) -> Settings:
    """The settings of a running workflow; paths are relative to the last config file."""
    for path in files:
        read_yaml(Path(path))  # Snakemake would let a key that stands twice pass
    return validate(Settings, config, Path(files[-1] if files else "config/config.yaml"))
