"""Guessing which field of a table of wells holds what, for a dialog to offer. No run guesses by itself.

It needs only Python, so that a dialog opens without pandas.
"""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from statistics import median
from typing import Any

from .numerals import means_nothing, read_numeral

Numbers = list[float]  # with NaN for a gap


def _plain(text: str) -> str:
    """In small letters, without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ø", "o"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


# English, French, Spanish, Portuguese, German, Italian, Dutch, Norwegian, Russian and Chinese.
_WORDS = {
    role: re.compile(_plain(words))
    for role, words in {
        "top": "z?tops?|toit|sommet|tope|techo|cima|topo|dach|oberkante|tetto|topp|кровл.|krovlya|.*顶.*",
        "base": "z?base|bottom|bot|btm|mur|muro|piso|basis|unterkante|sohle|letto|bunn|подошв.|podoshva|.*底.*",
        "depth": "depth|z?tvd(ss)?|sstvd|subsea|prof|profondeur|profundidade?|tiefe|teufe|profondita|diepte|dybde|dyp"
        "|глубина|.*深.*",
        "elevation": "z?elev|elevation|altitude?|cote|cota|elevacion|elevacao|hohe|quota|hoyde|отметка|.*海拔.*",
        "thickness": "thick(ness)?|thk|isochore|isopach|tvt|gross|epaisseur|epais|espesor|espessura|dicke"
        "|ma?e?chtigkeit|spessore|dikte|tykkelse|толщина|мощность|.*厚.*",
        "porosity": "poro?|poros.*|phi[etf]?|пористость|кп|.*孔隙.*",
        "water": "sw[eti]?|watersat.*|wassersa.*|vannmetning|водонасыщ.*|кв|.*含水饱和.*",
        "hydrocarbon": "s[og]|shc|(oil|gas)sat.*|(нефте|газо)насыщ.*|кн|.*含[油气]饱和.*",
        "saturation": "sat|satura.*|sa?e?ttigung|verzadiging|metning|.*饱和.*",
        "oil": "oil|gas|hc|hydrocarbons?|huile|gaz|petroleo|aceite|oleo|olio|ol",
        "ntg": "ntg|ng|n2g|net(to)?gross|nettobrutto|песчанистость|кпесч|.*净毛比.*",
        "zone": "zon[ea]?|sone|formation|formacion|formacao|unit|layer|couche|capa|camada|schicht|пласт|.*层.*",
        "well": "well(bore)?(name|id)?|borehole|uwi|api|name|nom|puits|pozo|poco|bohrung|pozzo|put|bronn|скв.*|井.*",
        "other": "f?id|objectid|no|nr|num(ber|ero)?|code|index|year|date|[xy]|[xy]coord|coord.*|utm.*|east(ing)?"
        "|north(ing)?|lon[g]?|longitude|lat|latitude|uwi|api",
        "hole": "md|measured|ahd|td|total|r?kb|datum|ground",  # not of a horizon, or not from one datum
        "net": "net|pay|nette?|utile|net[oa]|liquida|эфф.*|.*有效厚.*",
        "error": "err(or)?|sd|std|stdev|sigma|var(iance)?|min|max|cutoff",
        "feet": "ft|feet|ftus",
    }.items()
}


def _roles(name: str) -> set[str]:
    """
    >>> sorted(_roles("TopDepth_ft")), sorted(_roles("N/G")), sorted(_roles("Épaisseur (m)"))
    (['depth', 'feet', 'top'], ['ntg'], ['thickness'])
    """
    words = re.findall(r"[^\W\d_]+", _plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))
    words += [re.sub(r"[\W_]", "", _plain(re.split(r"[(\[,]", name)[0]))]
    return {role for role, pattern in _WORDS.items() if any(map(pattern.fullmatch, words))}


def structure_named(name: str) -> str | None:
    """Whether a name says that it is of a horizon: "depth", "elevation" or None.

    >>> [structure_named(name) for name in ("TOIT", "Кровля", "base_elev", "top_porosity", "stop")]
    ['depth', 'depth', 'elevation', None, None]
    """
    roles = _roles(name)
    if roles & {"thickness", "porosity", "water", "saturation", "ntg"}:
        return None
    return "elevation" if "elevation" in roles else "depth" if roles & {"top", "base", "depth"} else None


def _numbers(values: Sequence[Any]) -> Numbers | None:
    """None unless most of the values that are given are numbers."""
    numbers, given = [], 0
    for value in values:
        if isinstance(value, str):
            given += not means_nothing(value)
            value = next((number for number in read_numeral(value) if number is not None), None)
        else:
            given += value is not None and str(value) != "nan"
        is_number = isinstance(value, (int, float)) and math.isfinite(value) and value not in (-999, -999.25, -9999)
        numbers.append(float(value) if is_number else math.nan)
    return numbers if len(_known(numbers)) > given / 2 else None


def _known(numbers: Numbers) -> Numbers:
    return [number for number in numbers if not math.isnan(number)]


def _counts_rows(numbers: Numbers) -> bool:
    return len(numbers) > 2 and all(later - earlier == 1 for earlier, later in zip(numbers, numbers[1:]))


def _gaps(top: Numbers, base: Numbers) -> Numbers:
    return _known([below - above for above, below in zip(top, base)])


def _lie_as_horizons(top: Numbers, base: Numbers) -> bool:
    """Whether two columns are deep, close together, and never cross."""
    gaps, depth = _gaps(top, base), median(_known(top))
    shares = [gap / abs(depth) for gap in gaps] if 100 < abs(depth) < 30_000 else []
    return len(shares) > 2 and all(0 < share * math.copysign(1, depth) < 0.25 for share in shares)


def likely_fields(columns: Mapping[str, Sequence[Any]]) -> dict[str, Any]:
    """Values for the parameters of the tools, from the names of some columns and their first values.

    The keys are FIELD and the reservoir's fields, and the choices that those imply: SATURATION_KIND, DEPTH_DIRECTION
    and DEPTH_UNIT. What nothing suggests is absent.

    >>> likely_fields({"PUITS": ["a", "b"], "TOIT": [-910, -925], "MUR": ["-930,5", "-941"]})
    {'FIELD': 'TOIT', 'TOP_FIELD': 'TOIT', 'BASE_FIELD': 'MUR', 'DEPTH_DIRECTION': 1}
    """
    roles = {name: _roles(name) for name in columns}
    measured = {
        name: numbers
        for name, values in columns.items()
        if not roles[name] & {"other", "error"} and (numbers := _numbers(values)) and not _counts_rows(numbers)
    }

    def named(*wanted: str, but: Sequence[str] = (), within: tuple[float, float] = (-math.inf, math.inf)) -> list[str]:
        fits = (name for role in wanted for name in measured if role in roles[name] and roles[name].isdisjoint(but))
        return [name for name in fits if within[0] <= median(_known(measured[name])) <= within[1]]

    tops = [name for name in named("top", "depth", "elevation", but=["hole", "base"]) if structure_named(name)]
    bases = [name for name in named("base", but=["hole", "top"]) if structure_named(name)]
    if not tops and not bases:
        plain = [name for name in measured if roles[name] <= {"feet"}]
        pairs = [pair for pair in zip(plain, plain[1:]) if _lie_as_horizons(*map(measured.__getitem__, pair))]
        tops, bases = ([pair[end] for pair in pairs if len(pairs) == 1] for end in (0, 1))
    # Of several bases, only the top's own will do: the one that is the least far from it.
    apart = {name: abs(median(_gaps(measured[tops[0]], measured[name]) or [math.inf])) for name in bases if tops}
    candidates = {
        "TOP_FIELD": tops,
        "BASE_FIELD": sorted(apart, key=apart.__getitem__),
        "THICKNESS_FIELD": [] if apart else named("thickness", but=["net", "ntg"], within=(0, math.inf)),
        "POROSITY_FIELD": named("porosity", but=["thickness"], within=(0, 60)),
        "SATURATION_FIELD": named("water", "hydrocarbon", "saturation", within=(0, 100)),
        "NTG_FIELD": named("ntg", within=(0, 100)),
        "ZONE_FIELD": _zones(columns, roles),
    }
    found: dict[str, Any] = {key: names[0] for key, names in candidates.items() if names}
    varied = [name for name, numbers in measured.items() if len(set(_known(numbers))) > 1]
    varied.sort(key=lambda name: bool(roles[name] & {"hole", "zone", "well"}))
    mapped = [name for name in (*tops[:1], *candidates["POROSITY_FIELD"], *varied) if name in varied]
    return ({"FIELD": mapped[0]} if mapped else {}) | found | implied_choices(found, columns)


def _zones(columns: Mapping[str, Sequence[Any]], roles: Mapping[str, set[str]]) -> list[str]:
    """Zones lie over each other, so a well has several. An area that is called a zone would count the field twice."""
    wells = next((values for name, values in columns.items() if "well" in roles[name] - {"zone"}), [])
    return [
        name
        for name, values in columns.items()
        if "zone" in roles[name]
        and roles[name] <= {"zone", "well", "other"}
        and len(set(zip(wells, values))) > 1.2 * len(set(wells))
    ]


def implied_choices(fields: Mapping[str, str], columns: Mapping[str, Sequence[Any]]) -> dict[str, int]:
    """The choices that these fields, by parameter, need in place of the default."""
    saturation, named = (_roles(fields.get(name, "")) for name in ("SATURATION_FIELD", "TOP_FIELD"))
    implied = {"SATURATION_KIND": bool(saturation & {"hydrocarbon", "oil"}) and "water" not in saturation}
    top, base = (_numbers(columns.get(fields.get(name, ""), [])) for name in ("TOP_FIELD", "BASE_FIELD"))
    if top and "TOP_FIELD" in fields:
        gaps = _gaps(top, base or [])
        is_up = median(gaps) < 0 if gaps else "elevation" in named or median(_known(top)) < 0
        implied |= {"DEPTH_DIRECTION": is_up, "DEPTH_UNIT": "feet" in named}
    return {name: 1 for name, is_so in implied.items() if is_so}
