"""How well a product recovers a simulated truth."""

from dataclasses import dataclass

import numpy as np

from thermodens.products.product import Product


@dataclass(frozen=True)
class Recovery:
    """Errors against the truth. The densities' are relative RMS over every retrieved epoch."""

    bias_x: float
    accelerometer_density: float
    orbit_density: float
    good_share: float


def recovery(density: Product, truth: Product) -> Recovery:
    """Compare a `density` product with its truth."""

    def relative_rms(name: str) -> float:
        error = density[name] / truth["density"] - 1
        return float(np.sqrt(np.nanmean(error**2))) if np.isfinite(error).any() else np.nan

    return Recovery(
        float(density["bias"][0] - truth["bias"][0]),
        relative_rms("density_accelerometer"),
        relative_rms("density_orbit"),
        float(np.mean(density["quality_flag"] == 0)),
    )
