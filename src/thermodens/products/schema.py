"""How a product's variables are described."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Variable:
    """One NetCDF variable. `digits` rounds it to so many significant digits, to compress well."""

    dimensions: tuple[str, ...]
    units: str | None
    long_name: str
    dtype: str = "f8"
    standard_name: str | None = None
    digits: int | None = None
    content: str = "physicalMeasurement"  # ACDD's coverage_content_type
    attributes: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Schema:
    """One kind of product."""

    name: str
    title: str
    summary: str
    variables: Mapping[str, Variable]


def time_axis(prefix: str = "") -> dict[str, Variable]:
    """A series' two time variables. Give the writer `gps_time`: it derives `time`."""
    dimension = (f"{prefix}time",)
    return {
        f"{prefix}time": utc_variable(dimension, "time (UTC)"),
        f"{prefix}gps_time": Variable(
            dimension, "s", "seconds since 2000-01-01 12:00:00 GPS", content="coordinate"
        ),
    }


def utc_variable(dimensions: tuple[str, ...], long_name: str) -> Variable:
    """A CF time, stored as UTC seconds (see `datatypes.gpstime`)."""
    return Variable(
        dimensions,
        "seconds since 2000-01-01 12:00:00",
        long_name,
        standard_name="time",
        content="coordinate",
        attributes={"calendar": "standard", "units_metadata": "leap_seconds: none"},
    )


def category(dimensions: tuple[str, ...], long_name: str, meanings: Mapping[str, int]) -> Variable:
    """A CF flag variable whose values exclude each other."""
    attributes = {"flag_values": list(meanings.values()), "flag_meanings": " ".join(meanings)}
    return Variable(
        dimensions, None, long_name, "i1", content="qualityInformation", attributes=attributes
    )


def bit_flags(dimensions: tuple[str, ...], long_name: str, masks: Mapping[str, int]) -> Variable:
    """A CF flag variable of independent bits."""
    attributes = {"flag_masks": list(masks.values()), "flag_meanings": " ".join(masks)}
    return Variable(
        dimensions,
        None,
        long_name,
        "i2",
        standard_name="quality_flag",
        content="qualityInformation",
        attributes=attributes,
    )


# The writer adds this coordinate wherever the dimension is used.
AXIS = Variable(("axis",), "1", "Cartesian component: 0 is x, 1 is y, 2 is z", "i1", None, None,
                "coordinate")  # fmt: skip
