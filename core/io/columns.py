"""Finding a column by its name, and knowing the usual names of coordinates."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from ..errors import InputError
from ..wording import listed

POLYGON_NAMES = ("lease", "name", "licence", "license", "block", "polygon", "poly", "part", "ring", "id")
_AFFIX = "(?:utm|coord|coords|coordinate|location|loc|pos|position|surface|surf|well|map|point|m|ft)?"
# For x and for y: the bare letter, then projected names, then degrees.
_AXIS_NAMES = (
    ("x", f"{_AFFIX}x{_AFFIX}|{_AFFIX}(?:east|easting|eastings)|utme|este|rechtswert", "lon|long|lng|longitude"),
    ("y", f"{_AFFIX}y{_AFFIX}|{_AFFIX}(?:north|northing|northings)|utmn|norte|hochwert", "lat|latitude"),
)


def _words(name: str) -> list[str]:
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", plain.casefold())


def find_column(names: Sequence[str], wanted: str, source: str) -> str:
    """The column that `wanted` means: by its name in any letter case, its name without a unit, or its number.

    >>> find_column(["Well", "Depth, m"], "depth", "wells.csv")
    'Depth, m'
    """
    if wanted in names:
        return wanted
    words = _words(wanted)
    for found in (
        [name for name in names if name.casefold() == wanted.strip().casefold()],
        [name for name in names if words and _words(name) == words],
        [name for name in names if words and _words(re.split(r"[,(\[]", name)[0]) == words],
    ):
        if len(found) > 1:
            raise InputError(f"'{wanted}' fits several columns of {source}: {listed(found)}. Give one of those names.")
        if found:
            return found[0]
    if re.fullmatch(r"[1-9]\d{0,5}", wanted.strip()) and int(wanted) <= len(names):
        return names[int(wanted) - 1]
    folded = {name.casefold(): name for name in names}
    near = difflib.get_close_matches(wanted.casefold(), folded, 1, 0.5)
    hint = f" Did you mean '{folded[near[0]]}'?" if near else ""
    raise InputError(f"{source} has no column '{wanted}'.{hint} Its columns are: {listed(names, 30) or 'none'}.")


def axis_columns(names: Sequence[str], axis: int, degrees: bool = False) -> list[str]:
    """The columns whose names best say that they hold x (axis 0) or y (axis 1)."""
    letter, projected, angular = _AXIS_NAMES[axis]
    split = [(name, _words(name)) for name in names]
    for pattern in (angular, letter, projected) if degrees else (letter, projected, angular):
        whole = [name for name, words in split if re.fullmatch(pattern, "".join(words))]
        begun = [n for n, words in split if any(re.fullmatch(pattern, "".join(words[:k])) for k in (1, 2))]
        if whole or (begun and pattern != letter):
            return whole or begun
    return []


def names_coordinates(names: Sequence[str]) -> bool:
    return bool(axis_columns(names, 0) and axis_columns(names, 1))


def label_column(names: Sequence[str], kinds: Sequence[str]) -> str | None:
    """The column named for the earliest of `kinds`, such as "well" for Well, WELL_NAME or well id."""
    for kind in kinds:
        for suffix in ("name", "", "id", "no", "number"):
            for name in names:
                if "".join(_words(name)) == kind + suffix:
                    return name
    return None


def unique_names(names: Sequence[str]) -> list[str]:
    """Names that differ in any letter case. All that share a name are numbered, so that none passes for it.

    >>> unique_names(["x", "", "Top", "top"])
    ['x', 'field_2', 'Top (3)', 'top (4)']
    """
    named = [" ".join(name.split()) or f"field_{place}" for place, name in enumerate(names, 1)]
    while True:
        counts = Counter(name.casefold() for name in named)
        if len(counts) == len(named):
            return named
        named = [f"{name} ({place})" if counts[name.casefold()] > 1 else name for place, name in enumerate(named, 1)]
