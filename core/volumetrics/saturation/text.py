"""The one-line text that a saturation-height function travels as. It is parsed, never evaluated.

>>> format_function(parse_function("Brooks-Corey(2.5, 0.6, swirr=0.1, unit=ft)"))
'brooks_corey(entry=2.5, lambda=0.6, swirr=0.1, unit=ft)'
"""

from __future__ import annotations

import difflib
import re
from collections.abc import Sequence

from ... import limits
from ...errors import InputError
from .functions import FORMS, SaturationHeight

EXAMPLE = "brooks_corey(entry=2, lambda=0.6, swirr=0.1, unit=m)"
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?")
_UNITS = {"m": "m", "metres": "m", "meters": "m", "ft": "ft", "feet": "ft"}
_BOUNDS = {"b": (-20, -0.01), "lambda": (0.01, 20), "swirr": (0, 0.99), "k_slope": (-200, 200), "gas": (0.01, 100)}
_POSITIVE = (1e-100, 1e100)
_HINTS = {
    "b": " Sw falls with height, so it is negative",
    "swirr": " It is a fraction",
    "k_slope": " It is in decades per unit of porosity",
}


def format_function(function: SaturationHeight) -> str:
    """The text of a function, with every digit that is needed to parse it back unchanged."""
    names = [name for name in _arguments(function.form) if name in function.values]
    parts = [f"{name}={repr(float(function.values[name]) + 0.0).removesuffix('.0')}" for name in names]
    return f"{function.form}({', '.join(parts + [f'unit={function.unit}'] * bool(function.unit))})"


def parse_function(text: str) -> SaturationHeight:
    limits.require_within(len(text), limits.MAX_MODEL_CHARACTERS, "characters of SW_HEIGHT", "Shorten it.")
    if not (match := re.fullmatch(r"([^()]+)\(([^()]*)\)", text.strip().lower().replace("−", "-"))):
        raise _error("expected one form, with its arguments in brackets")
    form = _known(re.sub(r"[\s–-]+", "_", match[1].strip()), list(FORMS), "form")
    required, given, is_named = FORMS[form][0], {}, False
    for position, part in enumerate(filter(None, map(str.strip, match[2].split(",")))):
        name, sign, value = (piece.strip() for piece in part.rpartition("="))
        is_named |= bool(sign)
        if not sign and (is_named or position >= len(required)):
            raise _error(f"'{value[:30]}' has no name. Write name=value, with a point for decimals")
        name = _known(name, [*_arguments(form), "unit"], f"argument of {form}") if sign else required[position]
        if name in given:
            raise _error(f"{name} is given twice")
        given[name] = value
    if missing := [name for name in required if name not in given]:
        raise _error(f"{form} also needs {' and '.join(missing)}")
    if ("drho" in given) != ("sigma" in given):
        raise _error("drho and sigma go together. Give both for a J from core, or neither for h·√(k/φ)")
    unit = _UNITS[_known(given.pop("unit"), list(_UNITS), "unit")] if "unit" in given else ""
    return SaturationHeight(form, {name: _value(name, value) for name, value in given.items()}, unit)


def _arguments(form: str) -> list[str]:
    return [*FORMS[form][0], *FORMS[form][1], "gas"]


def _value(name: str, text: str) -> float:
    if not _NUMBER.fullmatch(text):
        raise _error(f"{name} is '{text[:30]}', which is no number")
    low, high = _BOUNDS.get(name, _POSITIVE)
    if not low <= (value := float(text)) <= high:
        wanted = "above 0" if name not in _BOUNDS and value <= 0 else f"from {low:g} to {high:g}"
        raise _error(f"{name} must be {wanted}, not {value:g}.{_HINTS.get(name, '')}".rstrip("."))
    return value


def _known(name: str, names: Sequence[str], what: str) -> str:
    if name in names:
        return name
    nearest = "".join(f" Did you mean '{found}'?" for found in difflib.get_close_matches(name, names, 1))
    raise _error(f"'{name[:30]}' is no {what}.{nearest} The choices are {', '.join(names)}")


def _error(problem: str) -> InputError:
    return InputError(f"In SW_HEIGHT, {problem}. A valid one is: {EXAMPLE}")
