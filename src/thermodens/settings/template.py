"""The commented config file, written from the settings' own defaults and descriptions."""

import json
import textwrap
from collections.abc import Iterator

from pydantic import BaseModel

from thermodens.settings.workflow import Settings


def config_text(settings: Settings) -> str:
    """A YAML file with every key, its value in `settings`, and its meaning."""
    return "\n".join([f"# {Settings.__doc__}", "", *_lines(settings, "")]) + "\n"


def _lines(section: BaseModel, indent: str) -> Iterator[str]:
    values = section.model_dump(mode="json")
    for key, field in type(section).model_fields.items():
        value = getattr(section, key)
        nested = isinstance(value, BaseModel)
        if nested and not indent:
            yield ""
        comment = field.description or (type(value).__doc__ if nested else None) or ""
        prefix = f"{indent}# "
        yield from textwrap.wrap(
            " ".join(comment.split()), 100, initial_indent=prefix, subsequent_indent=prefix
        )
        if nested:
            yield f"{indent}{key}:"
            yield from _lines(value, indent + "  ")
        else:
            yield f"{indent}{key}: {json.dumps(values[key], ensure_ascii=False)}"


if __name__ == "__main__":
    print(config_text(Settings()), end="")
