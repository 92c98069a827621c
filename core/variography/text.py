"""The one-line text that a model travels as. It is parsed, never evaluated.

>>> format_model(parse_model("Nugget(0.05)+spherical(0.59, range=897, minor=450, azimuth=30)"))
'nugget(0.05) + spherical(sill=0.59, range=897, minor=450, azimuth=30)'
"""

from __future__ import annotations

import dataclasses
import difflib
import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from .. import limits
from ..errors import ModelError
from .model import Model
from .structures import STRUCTURES, Anisotropy, Structure

EXAMPLE = "nugget(0.05) + spherical(sill=0.59, range=900)"

_TOKEN = re.compile(r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>[^\W\d]\w*)|(?P<sign>\S)")
_SHAPE = [field.name for field in dataclasses.fields(Anisotropy)]
_ANGLES = ("azimuth", "dip", "rake")
_AMOUNTS = ("c", "sill", "cyclic_sill", "slope")
_LARGEST = 1e100  # so that squares and products of any two arguments stay finite


class _Token(NamedTuple):
    kind: str
    text: str
    position: int


def _own_fields(kind: Any) -> list[dataclasses.Field[Any]]:
    return [field for field in dataclasses.fields(kind) if field.name != "anisotropy"]


def _number(value: float) -> str:
    text = repr(float(value) + 0.0)
    return text[:-2] if text.endswith(".0") else text


def format_model(model: Model) -> str:
    """The text of a model, with every digit that is needed to parse it back unchanged."""
    terms = [f"nugget({_number(model.nugget)})"] if model.nugget or not model.structures else []
    for structure in model.structures:
        values = {field.name: getattr(structure, field.name) for field in _own_fields(structure)}
        values.update((name, getattr(structure.anisotropy, name) or None) for name in _SHAPE)
        arguments = ", ".join(f"{name}={_number(value)}" for name, value in values.items() if value is not None)
        terms.append(f"{structure.name}({arguments})")
    return " + ".join(terms)


def parse_model(text: str, is_cross: bool = False) -> Model:
    """Read a model. A mistake raises `ModelError`, with its position and the nearest valid name.

    The sills of a cross variogram may be negative.
    """
    limits.require_within(len(text), limits.MAX_MODEL_CHARACTERS, "characters of model text", "Shorten the model.")
    return _Parser(text, is_cross).model()


def _requirement(name: str, value: float) -> str | None:
    """What `value` fails to be, as the argument `name`."""
    if name in _ANGLES:
        return None if abs(value) <= 360 else "an angle from -360 to 360"
    if name == "exponent":
        return None if 0 < value < 2 else "above 0 and below 2"
    if name == "nu":
        return None if 0.05 <= value <= 20 else "from 0.05 to 20"
    if name in _AMOUNTS and value <= 0:
        return None if value == 0 else "0 or more"
    if value <= 0:
        return "above 0"
    return None if 1 / _LARGEST <= value <= _LARGEST else f"from {1 / _LARGEST:g} to {_LARGEST:g}"


class _Parser:
    def __init__(self, text: str, is_cross: bool) -> None:
        found = [_Token(str(match.lastgroup), match.group(), match.start()) for match in _TOKEN.finditer(text)]
        self._tokens = [*found, _Token("end", "", len(text))]
        self._index, self._is_cross = 0, is_cross

    def model(self) -> Model:
        nugget = 0.0
        structures: list[Structure] = []
        while True:
            token = self._expect("name", "the name of a structure")
            name = self._known(token, ["nugget", *STRUCTURES], "structure")
            if name == "nugget":
                nugget += self._arguments(token, ["c"], ["c"], [])["c"]
            else:
                structures.append(self._structure(token, STRUCTURES[name]))
            if not self._accept("+"):
                break
        self._expect("end", "'+' or the end of the model")
        limits.require_within(len(structures), limits.MAX_STRUCTURES, "nested structures", "Use fewer.")
        return Model(nugget, tuple(structures))

    def _structure(self, token: _Token, kind: Any) -> Structure:
        fields = _own_fields(kind)
        required = [field.name for field in fields if field.default is dataclasses.MISSING]
        values = self._arguments(token, [field.name for field in fields], required, _SHAPE)
        shape = Anisotropy(**{name: values.pop(name) for name in _SHAPE if name in values})
        structure: Structure = kind(**values, anisotropy=shape)
        for size in (shape.minor, shape.vertical):
            if size and abs(math.log10(size / structure.length)) > 12:
                raise self._error(token, "the axes differ by a factor of over 1e12")
        return structure

    def _arguments(self, owner: _Token, order: list[str], required: list[str], extra: list[str]) -> dict[str, float]:
        self._expect("(", "'('")
        values: dict[str, float] = {}
        named = False
        while True:
            token = self._next
            if token.kind == "name":
                self._index += 1
                named = True
                is_nugget_sill = order == ["c"] and token.text.lower() == "sill"
                name = "c" if is_nugget_sill else self._known(token, order + extra, f"argument of {owner.text}")
                self._expect("=", "'='")
            elif token.text != ")" and (named or len(values) == len(order)):
                raise self._error(token, "this value has no name. Write name=value, with a point for decimals")
            else:
                name = order[min(len(values), len(order) - 1)]
            if name in values and token.kind == "name":
                raise self._error(token, f"{name} is given twice")
            values[name] = self._value(name)
            if not self._accept(","):
                break
        self._expect(")", "',' or ')'")
        if missing := [name for name in required if name not in values]:
            raise self._error(owner, f"{owner.text} also needs {' and '.join(missing)}")
        return values

    def _value(self, name: str) -> float:
        start = self._next
        negative = self._accept("-") or self._accept("−")
        value = float(self._expect("number", "a number").text) * (-1 if negative else 1)
        if requirement := _requirement(name, abs(value) if self._is_cross and name in _AMOUNTS else value):
            raise self._error(start, f"{'a nugget' if name == 'c' else name} must be {requirement}, not {value:g}")
        return value

    @property
    def _next(self) -> _Token:
        return self._tokens[self._index]

    def _accept(self, wanted: str) -> bool:
        found = wanted == (self._next.text if self._next.kind == "sign" else self._next.kind)
        self._index += found
        return found

    def _expect(self, wanted: str, description: str) -> _Token:
        token = self._next
        if not self._accept(wanted):
            found = f"'{token.text[:30]}'" if token.text else "the end"
            raise self._error(token, f"expected {description}, but found {found}")
        return token

    def _known(self, token: _Token, names: Iterable[str], what: str) -> str:
        name, names = token.text.lower().replace("é", "e"), list(names)
        if name in names:
            return name
        nearest = [known for known in names if known.startswith(name)] or difflib.get_close_matches(name, names, 1, 0)
        raise self._error(
            token, f"'{token.text[:30]}' is no {what}. Did you mean '{nearest[0]}'? The choices are {', '.join(names)}"
        )

    @staticmethod
    def _error(token: _Token, problem: str) -> ModelError:
        return ModelError(f"In the model, at position {token.position + 1}: {problem}. A valid model is: {EXAMPLE}")
