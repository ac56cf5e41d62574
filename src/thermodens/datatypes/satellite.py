"""A satellite's outer surface."""

from dataclasses import dataclass

from thermodens.datatypes.arrays import Floats


@dataclass(frozen=True)
class Optics:
    """Reflected fractions per panel in one band. The rest is absorbed."""

    specular: Floats
    diffuse: Floats

    @property
    def absorbed(self) -> Floats:
        """The absorbed fraction; in the infrared it is also the emissivity."""
        return 1.0 - self.specular - self.diffuse


@dataclass(frozen=True)
class Panels:
    """Flat plates that do not shade each other."""

    area: Floats
    normal_body: Floats  # [panel, 3], outward unit vectors
    visible: Optics
    infrared: Optics
    heat_capacity: Floats  # J/(m² K)
