"""Knowing one well under the different spellings that files give it."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable

from ..execution import Job
from ..wording import counted, listed

Key = tuple[str, ...]
_PREFIX = re.compile(r"^(?:well|wellbore)[\W_]+(?=\w)|^(?:no|uk|gb|dk|nl)[\W_]*(?=\d+[/_]\d)")


def well_key(name: str) -> Key:
    """The runs of letters and of digits in a name, less a country's prefix. A sidetrack's letter is one of them.

    >>> well_key("NO 15/9-F-01 B T2") == well_key("15_9-f-1BT2") != well_key("15/9-F-1")
    True
    """
    text = _PREFIX.sub("", unicodedata.normalize("NFKC", name).casefold().strip())
    digits = re.sub(r"[\W_]", "", text)
    if digits.isdecimal() and len(digits) in (10, 12, 14):  # an API number, whose first hole is 00-00
        return (digits.ljust(14, "0"),)
    runs = re.findall(r"\d+|\D+", text)
    words = (run.lstrip("0") or "0" if run.isdecimal() else re.sub(r"[\W_]", "", run) for run in runs)
    return tuple(filter(None, words)) or (text,)


def _without_block(name: str) -> Key:
    """B-4 AH for 6608/10-B-4 AH."""
    key = well_key(name)
    return key[2:] if len(key) > 3 and key[0].isdecimal() and key[1].isdecimal() and key[2].isalpha() else key


def _by_key(names: Iterable[str], key: Callable[[str], Key]) -> dict[Key, list[str]]:
    groups = defaultdict(list)
    for name in names:
        groups[key(name)].append(name)
    return groups


def match_wells(names: Iterable[str], known: Iterable[str], what: str, job: Job) -> dict[str, str]:
    """The one of `known` that each name means, if just one does. `what` is their source, for the log.

    >>> match_wells(["b-4ah", "B-4"], ["6608/10-B-4 AH"], "PATHS", Job())
    {'b-4ah': '6608/10-B-4 AH'}
    """
    names, exact = list(dict.fromkeys(names)), dict.fromkeys(known)
    whole, short, rivals = (
        _by_key(job.checked(some, 1000), key)
        for some, key in ((exact, well_key), (exact, _without_block), (names, _without_block))
    )
    found = {}
    for name in job.checked(names, 1000):
        key, tail = well_key(name), _without_block(name)
        fits = [name] if name in exact else whole.get(key, [])
        if not fits and len(set(map(well_key, rivals[tail]))) == 1:
            fits = short.get(key, []) if key == tail else whole.get(tail, [])
        if len(fits) == 1:
            found[name] = fits[0]
        elif fits:
            job.warn(f"'{name}' could be {listed(fits)} in {what}, so it matches none. Spell it as one of them.")
    if respelled := [f"'{name}' as '{other}'" for name, other in found.items() if name != other]:
        job.info(f"Found {counted(len(respelled), 'well')} in {what} under another spelling: {listed(respelled, 30)}.")
    return found
