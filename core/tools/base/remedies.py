"""Shared code offers every remedy that it knows. A tool passes on those that its own parameters allow."""

from __future__ import annotations

import re
from collections.abc import Collection

_ADVICE = re.compile(r"(If|Set|Give|Use|Lower|Raise|Widen|Turn|Choose|Try|Look|Leave|Search|Keep)\b(?!.*(:|one of))")
_NAME = re.compile(r"(?<!['\w])[A-Z][A-Z_]+(?!['\w])")


def within_reach(message: str, lacking: Collection[str], tools: Collection[str] = ()) -> str:
    """The message without the remedies that name a `lacking` parameter, unless they send the user to one of `tools`.

    >>> within_reach("The map is wild. Set MAX_NEIGHBORS to 0, or give a BOUNDARY.", {"MAX_NEIGHBORS"})
    'The map is wild. Give a BOUNDARY.'
    """
    kept, *others = re.split(r"(?<=\.) (?=[A-Z])", message)
    for sentence in others:
        if _ADVICE.match(sentence) and not re.search(rf"\b[Uu]se ({'|'.join(tools)})\b", sentence):
            remedies = sentence.removesuffix(".").split(", or ")
            usable = [text for text in remedies if not any(name in lacking for name in _NAME.findall(text))]
            if usable != remedies:
                sentence = ", or ".join(usable)
                sentence = sentence and f"{sentence[0].upper()}{sentence[1:]}."
        kept += sentence and f" {sentence}"
    return kept
