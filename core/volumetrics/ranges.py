"""Contacts, factors and constant properties that are known only as ranges."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from .columns import Rock
from .compartments import OWN
from .fluids import Fluids


@dataclass(frozen=True)
class Range:
    """Triangular about the `likeliest` value, or uniform without one."""

    name: str
    low: float
    high: float
    likeliest: float | None = None

    @property
    def parameter(self) -> str:
        return "NTG" if self.name == "net_to_gross" else self.name.upper()

    def __post_init__(self) -> None:
        shown = f"{self.parameter}_RANGE runs from {self.low:g} to {self.high:g}"
        if self.low > self.high:
            raise InputError(f"{shown}, which is backwards. Give the smaller number first.")
        if self.name in ("bo", "bg") and self.low <= 0:
            raise InputError(f"{shown}. A volume factor must be above 0.")
        if self.likeliest is not None and not self.low <= self.likeliest <= self.high:
            raise InputError(
                f"{shown}, and {self.parameter} ({self.likeliest:g}) is outside it. Give the lowest and the highest "
                "value that it could have, not the distance to them."
            )

    @property
    def base(self) -> float:
        return (self.low + self.high) / 2 if self.likeliest is None else self.likeliest

    def quantiles(self, shares: Floats) -> Floats:
        width = self.high - self.low
        if self.likeliest is not None and width > 0:
            mode = (self.likeliest - self.low) / width
            shares = np.where(shares < mode, np.sqrt(shares * mode), 1 - np.sqrt((1 - shares) * (1 - mode)))
        return self.low + width * shares


@dataclass(frozen=True, eq=False)
class Draws:
    """Each realization's departure from the base value, for each contact and volume factor that has a range.

    They are (realizations, 1), or for a contact (realizations, compartments) if there are any. `constants` are the
    (realizations,) values themselves of the ranged properties of the rock, and of the recovery factor.
    """

    departures: Mapping[str, Floats] = field(default_factory=dict)
    constants: Mapping[str, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, ranges: list[Range], count: int, rng: np.random.Generator, job: Job, compartments: int = 0) -> Draws:
        """A Latin hypercube, which settles the percentiles sooner than free draws do."""
        departures, constants = {}, {}
        for item in ranges:
            shape = "uniform" if item.likeliest is None else f"triangular, most likely {item.likeliest:g},"
            job.info(f"{item.parameter} is {shape} from {item.low:g} to {item.high:g}.")
            draws = max(compartments, 1) if item.name in ("owc", "goc") else 1
            shares = np.column_stack([(rng.permutation(count) + rng.random(count)) / count for _ in range(draws)])
            if item.name not in OWN:
                constants[item.name] = item.quantiles(shares[:, 0])
                continue
            departures[item.name] = item.quantiles(shares) - item.base
            if compartments:
                how = "is drawn apart from the others" if draws > 1 else "moves with the others"
                job.info(
                    f"Each compartment's {item.name.upper()} {how}, from {item.low - item.base:+g} to "
                    f"{item.high - item.base:+g} about its own value."
                )
        return cls(departures, constants)

    def values(self, fluids: Fluids, own: Mapping[str, Floats], which: slice = slice(None)) -> dict[str, Floats]:
        """The values for a zone, or for its compartments. One with a value of its `own` moves by the same distance."""
        return {name: own.get(name, getattr(fluids, name)) + away[which] for name, away in self.departures.items()}

    @property
    def of_rock(self) -> list[str]:
        return [name for name in self.constants if name in Rock._fields]

    def into(self, rock: Rock, which: slice, is_water_saturation: bool) -> Rock:
        """Some realizations' (realizations, cells) rock, with the constants that they drew."""
        drawn = {name: np.broadcast_to(self.constants[name][which, None], rock.top.shape) for name in self.of_rock}
        if is_water_saturation and "saturation" in drawn:
            drawn["saturation"] = 1 - drawn["saturation"]
        return rock._replace(**drawn)


def check_ranges(ranges: list[Range], fluids: Fluids, zone: str, compartment: str = "") -> None:
    """Refuse ranges that can put a GOC below its OWC, or a volume factor below 0."""
    where = f" in zone {zone}" * bool(zone) + f" in compartment {compartment}" * bool(compartment)
    for item in (item for item in ranges if item.name in ("bo", "bg")):
        if (own := getattr(fluids, item.name)) is not None and own + item.low - item.base <= 0:
            name = item.name.upper()
            raise InputError(f"{name}_RANGE can take the {name} of {own:g}{where} to 0 or less. Narrow the range.")
    extremes = {"goc": 0.0, "owc": 0.0}
    for item in (item for item in ranges if item.name in extremes):
        is_largest = (item.name == "goc") != fluids.is_elevation
        extremes[item.name] = (item.high if is_largest else item.low) - item.base
    if fluids.goc is None or fluids.owc is None:
        return
    goc, owc = fluids.goc + extremes["goc"], fluids.owc + extremes["owc"]
    try:
        replace(fluids, goc=goc, owc=owc)
    except InputError as error:
        raise InputError(
            f"The ranges can put the GOC ({goc:g}) below the OWC ({owc:g}){where}. "
            "Narrow GOC_RANGE or OWC_RANGE so that they do not overlap."
        ) from error
