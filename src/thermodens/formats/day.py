"""Gather one satellite-day from whatever files hold it."""

import hashlib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np

from thermodens.datatypes.gpstime import DAY, day_start
from thermodens.datatypes.observations import Observations
from thermodens.errors import FormatError
from thermodens.formats import level1a, level1b
from thermodens.formats.containers import Member, read_members
from thermodens.formats.records import Level1File, open_level1
from thermodens.formats.series import Notes, Series, take

MARGIN = 600.0  # s kept on either side of the day

_LEVEL1_NAME = re.compile(
    r"(?P<product>[A-Z]{3}1[AB])_(?P<day>\d{4}-\d\d-\d\d)_(?P<satellite>[A-Z])_(?P<release>\d+)"
    r"\.(?P<extension>DAT|ASC|TXT)(\.GZ)?"
)


@dataclass(frozen=True)
class DayRequest:
    """Which satellite to read, and which of the optional products."""

    level1b_id: str | None = None  # the letter in GRACE and GRACE-FO file names
    sp3_id: str | None = None
    dry_mass: float | None = None  # kg, for mass files that give only the gas
    transplanted_from: date | None = None
    temperature: bool = False
    level1a: bool = False


def read_day(paths: Sequence[Path], day: date, request: DayRequest) -> Observations:
    """Read a day from tarballs, zips and loose files. Bad data become `problems`, not errors."""
    reader = _DayReader(day, request)
    for path in dict.fromkeys(paths):
        reader.members += read_members(path, reader.wants, reader.problems)

    orbit = reader.best(["GNV1B"], level1b.read_orbit)
    attitude = reader.best(["SCA1B"], level1b.read_attitude)
    accelerations = reader.best(["ACC1A"], level1a.read_accelerations) or reader.best(
        ["ACH1B", "ACT1B", "ACC1B"], level1b.read_accelerations
    )
    firings = reader.best(["THR1B"], level1b.read_firings)
    mass = reader.best(["MAS1B"], partial(level1b.read_mass, dry_mass=request.dry_mass), np.inf)
    temperature = reader.best(["AHK1B"], level1b.read_temperature)

    if accelerations and request.transplanted_from and day >= request.transplanted_from:
        accelerations = replace(accelerations, transplanted=True)
    return Observations(
        orbit=orbit,
        attitude=attitude,
        accelerations=accelerations,
        firings=firings,
        mass=mass,
        temperature=temperature,
        simulated=reader.simulated,
        problems=tuple(dict.fromkeys(reader.problems)),
        inputs=dict(sorted(reader.inputs.items())),
    )


@dataclass
class _DayReader:
    """The members at hand, and the record of which were used and what was wrong."""

    day: date
    request: DayRequest
    members: list[Member] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    inputs: dict[str, str] = field(default_factory=dict)
    simulated: bool = False

    def wants(self, name: str) -> bool:
        products = {"GNV1B", "SCA1B", "ACH1B", "ACT1B", "ACC1B", "THR1B", "MAS1B"}
        if self.request.temperature:
            products.add("AHK1B")
        if self.request.level1a:
            products.add("ACC1A")
        parts = _LEVEL1_NAME.fullmatch(name.upper())
        return bool(
            parts
            and parts["product"] in products
            and parts["day"] == self.day.isoformat()
            and parts["satellite"] == (self.request.level1b_id or "").upper()
        )

    def best(
        self, products: list[str], read: Callable[[Level1File], Series], margin: float = MARGIN
    ) -> Series | None:
        """The series of the most preferred Level-1 member that can be read."""
        ranked = []
        for member in self.members:
            parts = _LEVEL1_NAME.fullmatch(member.name.upper())
            if parts and parts["product"] in products:
                rank = (
                    products.index(parts["product"]),
                    -int(parts["release"]),
                    "ACX2" not in member.container.upper(),
                    parts["extension"] != "DAT",
                    member.container,
                )
                ranked.append((rank, member))
        for _, member in sorted(ranked, key=lambda pair: pair[0]):
            notes = Notes(member.name)
            try:
                file = open_level1(notes, member.data, self.request.level1b_id)
                series = self.within_day(read(file), notes, margin)
            except FormatError as error:
                self.problems.append(str(error))
            else:
                self.use(member, notes)
                return series
        return None

    def within_day(self, series: Series, notes: Notes, margin: float = MARGIN) -> Series:
        seconds = series.gps_time - day_start(self.day)
        if not np.any((seconds >= 0) & (seconds < DAY)):
            raise notes.refusal(f"holds no epoch of {self.day}")
        return take(series, (seconds >= -margin) & (seconds <= DAY + margin))

    def use(self, member: Member, notes: Notes) -> None:
        self.inputs[member.name] = hashlib.sha256(member.data).hexdigest()
        self.problems += notes.problems
        self.simulated |= notes.simulated
