"""CPS-3 text grids, as Petrel and GeoFrame write them."""

from __future__ import annotations

import re

import numpy as np

from ...errors import InputError
from ...execution import Job
from ...inputs.sentinels import matches
from ..vendor.layout import numbers_in, words
from .nodes import Nodes, between_limits, checked_counts
from .values import read_values, require_count

HEADER = re.compile(r"^[ \t]*FSASCI\b", re.MULTILINE)
_NO_VALUES = re.compile(r"^[ \t]*(?:FS[A-Z]{4}\b|!|->).*", re.MULTILINE)


def parse_cps3(text: str, source: str, job: Job) -> Nodes:
    header = "\n".join(_NO_VALUES.findall(text[:200_000]))

    def stated(key: str, count: int) -> list[float]:
        """The numbers after a keyword, if there are enough."""
        found = re.search(rf"{key}(.*)", header, re.IGNORECASE)
        numbers = numbers_in(words(found[1]))[:count] if found else []
        return numbers if len(numbers) == count else []

    def commented(*keys: str) -> list[float]:
        """GeoFrame may give the same only in comments."""
        return [number for key in keys for number in stated(rf"\b{key}\s*:", 1)]

    limits = stated("FSLIMI", 4) or commented("XMIN", "XMAX", "YMIN", "YMAX")
    counts = stated("FSNROW", 2) or commented("NROW", "NCOL")
    if len(limits) < 4 or len(counts) < 2:
        raise InputError(f"{source} is a CPS-3 grid whose FSLIMI or FSNROW is missing or cut short. Export it again.")
    if any(commented(r"Rotation\s+Angle")):
        raise InputError(f"{source} is a rotated CPS-3 grid, which is not read. Export it as Irap, or as XYZ.")
    rows, cols = checked_counts(source, *counts)
    values = read_values(_NO_VALUES.sub("", text), source, job)
    require_count(values, rows * cols, source)
    first = re.search("FSASCI.*", header)
    for blank in numbers_in(words(first[0])[5:6]) if first else []:
        values[matches(values, blank)] = np.nan
    # Columns run from the west, and each from the north.
    nodes = between_limits(values.reshape(cols, rows).T[::-1], limits[0], limits[1], limits[2], limits[3], source)
    for step, size, count in zip(stated("FSXINC", 2), (nodes.dx, nodes.dy), (cols, rows)):
        if abs(step - size) * (count - 1) > 0.5 * abs(size):
            raise InputError(
                f"The CPS-3 header of {source} contradicts itself: FSXINC has nodes {step:.6g} apart, and its limits "
                f"and counts put them {size:.6g} apart. Export it again."
            )
    return nodes
