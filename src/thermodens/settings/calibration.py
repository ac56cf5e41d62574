"""Settings of the accelerometer calibration."""

from typing import Annotated, Literal

from pydantic import Field

from thermodens.settings.section import Section

Factor = Annotated[float, Field(ge=0.5, le=2)]


class CalibrationSettings(Section):
    """The daily accelerometer calibration: calibrated = bias + scale * raw."""

    method: Literal["median"] = Field("median", description="How the daily bias is estimated.")
    scale: dict[str, tuple[Factor, Factor, Factor]] = Field(
        {},
        description="Scale factors x, y, z by satellite, such as {grace-b: [0.9465, 0.9842, "
        "0.9303]}. A satellite that is not listed has the published ones of its own file.",
    )
