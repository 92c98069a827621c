"""The search group."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..base import Call, Form

if TYPE_CHECKING:
    from ...spatial.search import Search

_SEAMLESS = (
    "all wells: in one system up to 1,000, and beyond that in blended patches that leave no seams. Any other search "
    "setting makes it the 32 nearest of over 1,000"
)


def declare(form: Form, unset: str = _SEAMLESS, zero: str = "all") -> None:
    """`unset` and `zero` tell the user what such a MAX_NEIGHBORS means in this tool."""
    form = form.under("Search")

    def count(name: str, label: str, tip: str) -> None:
        form.number(name, label, tip, minimum=0, integer=True, advanced=True)

    count(
        "MAX_NEIGHBORS",
        "Most neighbours",
        f"How many of the nearest wells each estimate uses. 0 is {zero}. Unset, it is {unset}.",
    )
    count("MIN_NEIGHBORS", "Fewest neighbours", "A place with fewer wells in reach gets no estimate.")
    form.distance(
        "RADIUS", "Search radius", "Wells further away are not used. Unset, there is no limit.", advanced=True
    )
    form.distance("RADIUS_MINOR", "Search radius across", "The short half-axis of a search ellipse.", advanced=True)
    form.distance(
        "RADIUS_VERTICAL", "Vertical search radius (3D)", "The vertical half-axis of the search.", advanced=True
    )
    form.number(
        "SEARCH_AZIMUTH",
        "Azimuth of the search ellipse",
        "The direction of RADIUS, in degrees clockwise from north.",
        advanced=True,
    )
    count(
        "MAX_PER_SECTOR",
        "Most neighbours per sector",
        "A limit for each quadrant (octant in 3D), so that a cluster cannot crowd out the rest.",
    )


def read(call: Call, max_neighbors: int | None = None) -> Search:
    """`max_neighbors` stands in for an unset MAX_NEIGHBORS."""
    from ...spatial.search import Search

    given = call["MAX_NEIGHBORS"]
    return Search(
        max_neighbors=max_neighbors if given is None else given,
        min_neighbors=call["MIN_NEIGHBORS"] or 1,
        radius=call["RADIUS"] or None,
        radius_minor=call["RADIUS_MINOR"] or None,
        radius_vertical=call["RADIUS_VERTICAL"] or None,
        azimuth=call["SEARCH_AZIMUTH"] or 0.0,
        max_per_sector=call["MAX_PER_SECTOR"] or None,
    )
