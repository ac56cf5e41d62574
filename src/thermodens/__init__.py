"""Thermospheric density from satellite Level-1B data."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from thermodens.exchange.opening import open_density

__all__ = ["__version__", "open_density"]
__version__ = "0.1.0"


def __getattr__(name: str) -> Any:
    # Every job imports this package, and xarray would cost each of them a second.
    if name == "open_density":
        from thermodens.exchange.opening import open_density

        return open_density
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
