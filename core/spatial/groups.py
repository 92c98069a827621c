"""Which samples belong to one well or line, and so tell less together than their number suggests."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from ..arrays import Floats, Ints
from ..execution import Job
from ..wording import counted
from .samples import Groups, Samples
from .strings import Strings

_APART = 2.5  # how much farther off other names must be than a sample's own
_STRUNG = 0.2  # the share of samples in line that bears names out, where many crossings hide the rest
_FEW = 8  # samples of one name, which need form no string


def grouped(samples: Samples, job: Job) -> Samples:
    """The samples with groups that are settled: as given, else by names that the geometry bears out, else by it alone.

    The codes count from 0 without a gap. Where nothing groups the samples, each is a well of its own.
    """
    groups = samples.groups
    if groups is None or groups.is_guess:
        groups = _found(samples, job) if len(samples) > 2 else None
    if groups is None or (codes := pd.factorize(groups.codes)[0]).max(initial=-1) == len(samples) - 1:
        return singly(samples)
    return replace(samples, groups=replace(groups, codes=codes, is_guess=False))


def singly(samples: Samples) -> Samples:
    """Each sample as a group of its own."""
    return replace(samples, groups=Groups(np.arange(len(samples)), "", "well"))


def _found(samples: Samples, job: Job) -> Groups | None:
    strings, guess = Strings(samples.coords, samples.map_dim), samples.groups
    are_strung = strings.exist or strings.share > _STRUNG
    noun = "line" if are_strung and samples.map_dim == 2 else "well"
    if guess is not None:
        sizes = np.bincount(guess.codes)[guess.codes]
        probes = strings.probes[sizes[strings.probes] > 1]
        if len(probes) > len(strings.probes) / 2 and np.ptp(guess.codes) and (are_strung or np.median(sizes) <= _FEW):
            nearest = strings.tree.query(samples.coords[probes], 2)[0][:, 1]
            if np.median(to_other_groups(samples.coords, guess.codes, probes) / nearest) > _APART:
                return replace(guess, noun=noun)
    return Groups(strings.trace(job.check), "their positions", noun) if strings.exist else None


def to_other_groups(coords: Floats, codes: Ints, which: Ints) -> Floats:
    """The distance from these samples to the nearest of another group. Any two codes differ in one of their bits."""
    gaps = np.full(len(which), np.inf)
    pool = np.arange(0, len(coords), 1 + len(coords) // 50_000)
    for bit in range(int(codes.max()).bit_length()):
        for side in (0, 1):
            asking, others = (codes[which] >> bit) % 2 == side, pool[(codes[pool] >> bit) % 2 != side]
            if asking.any() and len(others):
                found = cKDTree(coords[others], balanced_tree=False).query(coords[which[asking]])[0]
                gaps[asking] = np.minimum(gaps[asking], found)
    return gaps


def group_codes(samples: Samples) -> Ints:
    """A code for each sample, counting from 0 without a gap."""
    groups = samples.groups
    return np.arange(len(samples)) if groups is None or groups.is_guess else pd.factorize(groups.codes)[0]


def group_count(samples: Samples) -> int:
    return int(group_codes(samples).max(initial=-1)) + 1


def group_rows(samples: Samples) -> list[Ints]:
    codes = group_codes(samples)
    return np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])


def standard_error(values: Floats, units: Ints) -> float:
    """Of the mean of the finite values, when only those of different units are independent."""
    known = np.isfinite(values)
    sums = np.bincount(pd.factorize(units[known])[0], values[known] - values[known].sum() / max(known.sum(), 1))
    return math.sqrt(sums @ sums * len(sums) / (len(sums) - 1)) / int(known.sum()) if len(sums) > 1 else math.inf


def sample_noun(samples: Samples) -> str:
    """What messages call one sample."""
    return "well" if group_count(samples) == len(samples) else "sample"


def census(samples: Samples) -> str:
    """
    >>> census(Samples(np.eye(3), np.ones(3), groups=Groups(np.array([4, 4, 7]), "name", "well")))
    '3 samples in 2 wells'
    """
    count = group_count(samples)
    if samples.groups is None or count == len(samples):
        return counted(count, "well")
    noun = samples.groups.noun
    return f"{len(samples):,} samples {'on' if noun == 'line' else 'in'} {counted(count, noun)}"
