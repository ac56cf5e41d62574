"""The modelled radiation pressure."""

from thermodens.products.schema import Schema, Variable, time_axis


def _acceleration(long_name: str) -> Variable:
    return Variable(
        ("time", "axis"), "m s-2", f"{long_name}, body frame", "f4", digits=5, content="modelResult"
    )


SCHEMA = Schema(
    "radiation",
    "Radiation pressure on a satellite",
    "Accelerations from sunlight, the Earth's albedo and infrared, and the satellite's own thermal "
    "emission, on a panel model.",
    {
        **time_axis(),
        "acceleration": _acceleration("all radiation pressure"),
        "sunlight": _acceleration("acceleration by direct sunlight"),
        "albedo": _acceleration("acceleration by sunlight that the Earth reflects"),
        "infrared": _acceleration("acceleration by the Earth's infrared"),
        "emission": _acceleration("acceleration by the satellite's thermal emission"),
        "sunlit_fraction": Variable(("time",), "1", "visible share of the Sun's disc", "f4"),
    },
)
