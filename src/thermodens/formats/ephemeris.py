"""JPL planetary ephemerides in NAIF's SPK format (.bsp)."""

import struct
from pathlib import Path

from jplephem.spk import SPK

from thermodens.errors import FormatError
from thermodens.formats.text import refuse_web_page

# NAIF's numbers of (centre, target).
_BODIES = {
    (0, 10): "the Sun",
    (0, 3): "the Earth-Moon barycentre",
    (3, 399): "the Earth",
    (3, 301): "the Moon",
}
_J2000 = 1
_CHEBYSHEV_TYPES = (2, 3)


def open_kernel(path: Path) -> SPK:
    """A whole kernel with the Sun, the Earth and the Moon. The caller closes it."""
    with path.open("rb") as file:
        start = file.read(1024)
    refuse_web_page(path.name, start)
    if not start.upper().startswith((b"DAF/SPK", b"NAIF/DAF")):
        raise FormatError(f"{path.name} is not a binary JPL ephemeris kernel, such as de440s.bsp.")
    try:
        kernel = SPK.open(str(path))
    except (ValueError, OverflowError, struct.error) as error:
        raise FormatError(f"{path.name} is cut short or damaged ({error}).") from None
    if fault := _fault(kernel, path.stat().st_size):
        kernel.close()
        raise FormatError(f"{path.name} {fault}.")
    return kernel


def _fault(kernel: SPK, size: int) -> str:
    # Coefficients are read only when needed, so a cut would otherwise show in a daily job.
    if size < 8 * (kernel.daf.free - 1):
        return "is cut short; download it again"
    if missing := [name for pair, name in _BODIES.items() if pair not in kernel.pairs]:
        return f"lacks {', '.join(missing)}: use a planetary kernel, such as de440s.bsp"
    for pair, name in _BODIES.items():
        if kernel[pair].frame != _J2000 or kernel[pair].data_type not in _CHEBYSHEV_TYPES:
            return f"does not give {name} as Chebyshev series in the J2000 frame"
    return ""
