"""Horizons: their names, their order from the top down, and the zones between them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .. import limits
from ..errors import InputError
from ..execution import Job
from ..wording import listed

_SIDES = {"top": "top", "topp": "top", "base": "base", "bottom": "base", "bot": "base", "btm": "base"}
_WORD_START = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)")


@dataclass(frozen=True)
class Interval:
    """A zone and the horizons that bound it. One that is only a top has an empty `base`."""

    name: str
    top: str
    base: str = ""


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", _WORD_START.sub(" ", unicodedata.normalize("NFKC", name)).casefold())


def horizon_key(name: str) -> tuple[str, ...]:
    """
    >>> horizon_key("TopHugin") == horizon_key("HUGIN_TOP") != horizon_key("Hugin base")
    True
    """
    return (side_of(name), "".join(word for word in _words(name) if word not in _SIDES))


def side_of(name: str) -> str:
    return next((_SIDES[word] for word in _words(name) if word in _SIDES), "")


def _unit_name(horizon: str) -> str:
    sides = "|".join(f"{word}|{word.upper()}|{word.title()}" for word in _SIDES)
    return re.sub(rf"^(?:{sides})(?:[\W_]+|(?=[A-Z\d]))|(?:[\s_-]+|(?<=[a-z\d])(?=[A-Z]))(?:{sides})$", "", horizon)


def in_order(picks: pd.DataFrame, asked: Sequence[str], job: Job) -> list[str]:
    """All horizons from the top down, as most wells first meet them along `along`. `asked` settles ties."""
    count = picks["horizon"].nunique()
    limits.require_within(count, 10 * limits.MAX_ZONES, "horizons", "Set HORIZON_FIELD to the horizons' names.")
    firsts = picks.groupby(["well", "horizon"], sort=False)["along"].min().unstack()
    names, lead = list(firsts.columns), np.zeros((firsts.shape[1],) * 2)
    for along in job.checked(firsts.to_numpy(dtype=float)):
        met = np.flatnonzero(np.isfinite(along))
        lead[np.ix_(met, met)] += np.sign(along[met] - along[met, None])  # the row's horizon comes before the column's
    depth = picks.groupby("horizon")["depth"].median().fillna(np.inf)
    ties = [(side_of(name) != "base", asked.index(name) if name in asked else 0, depth[name]) for name in names]
    left, order = list(range(len(names))), []
    while left:
        job.check()
        above = np.maximum(lead[np.ix_(left, left)], 0).sum(axis=0)
        # A base is free to come as soon as all that lies above it has.
        order.append(left.pop(min(range(len(left)), key=lambda place: (above[place], ties[left[place]]))))
    return [names[index] for index in order]


def find_horizons(text: str, names: Sequence[str]) -> list[str]:
    """Those that a list means. An item may be a part of a name, and a unit's name means its top and its base.

    >>> find_horizons("hugin", ["Heather Fm. Top", "Hugin Fm. Top", "Hugin Fm. Base"])
    ['Hugin Fm. Top', 'Hugin Fm. Base']
    """
    found = []
    for item in filter(None, map(str.strip, [text] if text in names else re.split(";" if ";" in text else ",", text))):
        key = horizon_key(item)
        fits = [name for name in names if horizon_key(name) == key]
        fits = fits or [name for name in names if not key[0] and horizon_key(name)[1] == key[1]]
        fits = fits or [name for name in names if set(_words(item)) <= set(_words(name))]
        if len({horizon_key(name)[1] for name in fits}) != 1:
            raise InputError(
                f"HORIZONS has '{item}', which fits {'several horizons' if fits else 'no horizon'} of the picks. "
                f"Choose from: {'; '.join((fits or list(names))[:40])}."
            )
        found += fits
    return list(dict.fromkeys(found))


def intervals(order: Sequence[str], asked: Sequence[str], job: Job) -> list[Interval]:
    """The zones between the asked horizons, or between all. Rock between a base and the next top is no zone."""
    chosen = [name for name in order if name in asked or not asked]
    if asked and chosen != list(asked):
        job.info(f"The wells meet HORIZONS in another order, which is used: {'; '.join(chosen)}.")
    pairs = list(zip(chosen, chosen[1:]))
    gaps = [pair for pair in pairs if list(map(side_of, pair)) == ["base", "top"] and len(pairs) > 1]
    if gaps:
        job.info(f"These intervals run from a base to a top, and are no zones: {listed(map(' to '.join, gaps))}.")
    pairs = [pair for pair in pairs if pair not in gaps] or [(chosen[0], "")]
    names = [_unit_name(base if side_of(top) == "base" and base else top) or top for top, base in pairs]
    zones = [
        Interval(
            name if names.count(name) == 1 and (horizon_key(name)[1] or not base) else f"{top} to {base}", top, base
        )
        for name, (top, base) in zip(names, pairs)
    ]
    shown = (f"{zone.name} ({zone.top} to {zone.base or 'no base'})" for zone in zones)
    job.info(f"From the top down, the zones are {listed(shown, 30)}.")
    return zones
