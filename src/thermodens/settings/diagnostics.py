"""Settings of the accelerometer diagnostics."""

from pydantic import Field

from thermodens.settings.section import Section


class DiagnosticsSettings(Section):
    """Daily diagnostics of the accelerometer. They never calibrate a product."""

    enabled: bool = Field(
        default=False, description="Make them for the report, and show them in it."
    )
    penumbra_margin: float = Field(
        default=30.0,
        ge=5,
        le=120,
        description="Seconds on either side of the geometric penumbra that count as transition.",
    )
