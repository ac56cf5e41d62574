"""Reading YAML as people save it, and turning its faults into one plain sentence."""

import difflib
import typing
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from thermodens.errors import ConfigError, FormatError
from thermodens.formats.text import read_text

Model = TypeVar("Model", bound=BaseModel)
SIZE_LIMIT = 1_000_000  # bytes


class _Loader(yaml.SafeLoader):
    """Leaves dates as text, for our own parser, and refuses a key that stands twice."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"the key `{key.value}` stands twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)


def read_yaml(path: Path) -> dict[str, Any]:
    """A YAML file's top-level mapping."""
    if not path.is_file():
        raise ConfigError(f"{path}: there is no such file.")
    if path.stat().st_size > SIZE_LIMIT:
        raise ConfigError(f"{path}: a configuration may not be larger than 1 MB.")
    try:
        content = yaml.load(read_text(path), _Loader)
    except FormatError as error:
        raise ConfigError(str(error)) from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise ConfigError(f"{path}{line}: not valid YAML: {error.problem}.") from None
    except yaml.YAMLError:
        raise ConfigError(f"{path}: not a YAML text file.") from None
    if not isinstance(content, dict):
        raise ConfigError(f"{path}: expected lines such as `key: value`.")
    return content


def validate(model: type[Model], values: Mapping[str, Any], path: Path) -> Model:
    """Check the `values` of the file at `path` against a model."""
    try:
        return model.model_validate(values, context={"folder": path.parent})
    except ValidationError as error:
        sentence = _sentence(model, error)
        raise ConfigError(f"{path}: {sentence}{'' if sentence.endswith('?') else '.'}") from None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a sentence about an unknown word."""
    known = list(dict.fromkeys(choices))
    close = difflib.get_close_matches(word.lower(), known, n=1, cutoff=0.7)
    return f"; did you mean {close[0]!r}?" if close else f"; choose from {', '.join(known)}"


def _sentence(model: type[BaseModel], failure: ValidationError) -> str:
    errors = failure.errors()
    # A misspelt key also shows as a missing one; the spelling is the cause.
    error = next((e for e in errors if e["type"] == "extra_forbidden"), errors[0])
    key, section = _key(model, error["loc"])
    if error["type"] == "extra_forbidden":
        return f"unknown key `{key}`{suggestion(str(error['loc'][-1]), section.model_fields)}"
    if error["type"] == "invalid_key":
        return f"unknown key `{error['input']}`"
    if error["type"] == "missing":
        return f"`{key}` is missing or too short"
    if error["type"] == "value_error":
        return (f"`{key}` " if key else "") + str(error["ctx"]["error"])
    if error["type"] == "model_type":
        return f"`{key}` must hold keys of its own, not {error['input']!r}"
    wishes = dict.fromkeys(
        e["msg"].split(", unable")[0].replace("Input should be ", "")
        for e in errors
        if _key(model, e["loc"])[0] == key and e["input"] == error["input"]
    )
    verb = "must be" if error["msg"].startswith("Input should be") else "is wrong:"
    return f"`{key}` {verb} {' or '.join(wishes)}, not {error['input']!r}"


def _key(model: type[BaseModel], location: tuple[int | str, ...]) -> tuple[str, type[BaseModel]]:
    """The dotted key of an error, without pydantic's names for a union's arms, and its section."""
    parts: list[str] = []
    owner = model
    kind: Any = model
    for part in location:
        sections = [k for k in (kind, *typing.get_args(kind)) if _is_model(k)]
        if isinstance(part, int):
            continue
        if typing.get_origin(kind) is dict:
            kind = typing.get_args(kind)[1]
        elif sections and part != sections[0].__name__:
            owner = sections[0]
            kind = owner.model_fields[part].annotation if part in owner.model_fields else None
        else:
            continue
        parts.append(part)
    return ".".join(parts), owner


def _is_model(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, BaseModel)
