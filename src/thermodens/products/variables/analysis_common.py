"""What the schemas of the analysis share."""

from dataclasses import replace

from thermodens.products.schema import Variable, category, utc_variable

DENSITY = "kg m-3"
FIELD_UNITS = {
    "density": DENSITY,
    "msis_residual": "1",
    "orbit_minus_accelerometer": DENSITY,
    "radial_residual": "m s-2",
}
SQUARED = {DENSITY: "kg2 m-6", "1": "1", "m s-2": "m2 s-4"}
DAY_STATES = ("ok", "partial", "unusable", "absent")
LEGS = {"ascending": 0, "descending": 1}


def value(dimensions: str, units: str, long_name: str, dtype: str = "f8") -> Variable:
    """A variable whose dimensions are given as words."""
    return Variable(tuple(dimensions.split()), units, long_name, dtype)


def density(dimensions: str, long_name: str, digits: int | None = None) -> Variable:
    """A density in single precision."""
    return Variable(tuple(dimensions.split()), DENSITY, long_name, "f4", "air_density", digits)


def coordinate(name: str, units: str, long_name: str, dtype: str = "f8") -> dict[str, Variable]:
    """A dimension's own variable."""
    return {name: Variable((name,), units, long_name, dtype, content="coordinate")}


def label(dimension: str, long_name: str) -> dict[str, Variable]:
    """The names along a dimension."""
    return {
        f"{dimension}_name": Variable(
            (dimension,), None, long_name, "str", None, None, "coordinate"
        )
    }


def with_coordinates(variables: dict[str, Variable], **by_dimension: str) -> dict[str, Variable]:
    """Tie the variables to their dimensions' labels, and to the times named in `by_dimension`."""

    def tied(name: str, variable: Variable) -> Variable:
        names = [by_dimension.get(d, f"{d}_name") for d in variable.dimensions]
        found = " ".join(n for n in names if n in variables and n != name)
        if not found or variable.content == "coordinate":
            return variable
        return replace(variable, attributes={**variable.attributes, "coordinates": found})

    return {name: tied(name, variable) for name, variable in variables.items()}


LATITUDE = {
    "latitude": Variable(
        ("latitude",), "degrees_north", "geodetic latitude", "f8", "latitude", None, "coordinate"
    )
}
GLOBE = LATITUDE | {
    "longitude": Variable(
        ("longitude",), "degrees_east", "longitude", "f8", "longitude", None, "coordinate"
    )
}
MODE = coordinate("mode", "1", "number of the mode, from 1", "i4")
MAP_EPOCHS = {
    "time": utc_variable(("grid",), "when the sweep crosses Greenwich on the equator (UTC)"),
    "leg": category(("grid",), "direction of the legs that make the map", LEGS),
    "local_solar_time": value("grid", "h", "apparent local solar time on the equator"),
}
HARMONICS = {
    "degree": value("coefficient", "1", "degree of the spherical harmonic", "i4"),
    "order": value("coefficient", "1", "its order; negative for the sine", "i4"),
}
NORMALIZATION = "Harmonics have a mean square of one and no Condon-Shortley phase."
