"""Columns that name things: wells, zones and categories."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Texts
from ..execution import Job
from ..wording import listed
from .tables import PointTable

LEVEL_NAMES = ("z", "depth", "elevation", "tvd", "tvdss", "level")  # beside these, columns may be named by numbers
_NAME_FIELDS = (
    "well",
    "wellname",
    "name",
    "wellid",
    "borehole",
    "lease",
    "leasename",
    "uwi",
    "api",
    "etiquette",
    "label",
    "nom",
    "id",
)
_NUMBER = re.compile(r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?%?")


def label(value: Any) -> str:
    """A raw value as a name: trimmed, a whole number without its ".0", and empty for NULL."""
    if isinstance(value, str):
        return value.strip() if value.isascii() else unicodedata.normalize("NFC", value.strip())
    if pd.isna(value) is True:
        return ""
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).strip()


def labels(column: pd.Series) -> Texts:
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:  # a field of lists
        codes, distinct = pd.factorize(column.map(label))
    return np.array([*map(label, distinct.tolist()), ""], dtype=object)[codes]


def class_labels(column: pd.Series, job: Job) -> Texts:
    """The labels of zones or classes, with "UPPER" and "Upper." spelled as the commoner "Upper".

    A slip would otherwise be a zone of its own, and add the volume of a whole field. Codes such as "S" and "s" stay.
    """
    texts = pd.Series(labels(column), dtype=object)
    usual: dict[str, str] = {}
    respelled = {}
    for text, _ in Counter(texts).most_common():
        key = " ".join(unicodedata.normalize("NFKC", text).casefold().rstrip(".").split())
        if len(key) > 2 and usual.setdefault(key, text) != text:
            respelled[text] = usual[key]
    if not respelled:
        return texts.to_numpy()
    pairs = listed(f"'{text}' as '{spelling}'" for text, spelling in respelled.items())
    job.warn(
        f"Names in '{column.name}' that differ only in letter case, spaces or a full stop are read as one: {pairs}."
    )
    return np.array([respelled.get(text, text) for text in texts], dtype=object)


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def named_field(fields: Sequence[str]) -> str | None:
    """The field whose own name says that it holds names."""
    simple = {re.sub(r"[^a-z]", "", field.lower()): field for field in reversed(fields)}
    return next((simple[name] for name in _NAME_FIELDS if name in simple), None)


def holds_names(column: pd.Series) -> bool:
    """Whether a column's values are mostly words, and mostly differ."""
    first = labels(column.head(200))
    return len({text for text in first if text and not is_number(text)}) > len(first) / 8 + (len(first) > 2)


def row_names(table: PointTable) -> Texts:
    """What messages call each row: its well's name, else its place in the table."""
    columns = table.columns
    field = table.name_field or named_field(list(columns))
    field = field or next((name for name in columns if holds_names(columns[name])), None)
    names = labels(columns[field]) if field else np.full(len(columns), "", dtype=object)
    unnamed = names == ""
    names[unnamed] = [f"row {number + 1}" for number in columns.index[unnamed].tolist()]
    return names
