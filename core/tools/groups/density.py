"""The density group: how many fractures a cell holds, and how long they are."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..base import Call, Form

if TYPE_CHECKING:
    from ...inputs.fracture_density import AbundanceOptions

_BANDS = "It has one band, or in 3D a band per level, top first."


def declare(form: Form) -> None:
    form = form.under("Density and length")
    form.number("DENSITY", "Fractures per cell", "The mean number in each cell. It need not be whole.", 1, minimum=0)
    form.raster(
        "DENSITY_GRID",
        "Raster of fractures per cell",
        f"Used in place of the constant. It sets the grid, if nothing else does. {_BANDS}",
        optional=True,
        advanced=True,
    )
    form.flag(
        "DENSITY_FROM_PICKS",
        "Take the density from the picks, by depth (3D)",
        "Each level gets as much fracture area per volume (P32) as the wells show there, corrected for their "
        "direction. The number of fractures then follows from their length.",
    )
    form.choice(
        "DENSITY_DISTRIBUTION",
        "Distribution of the number per cell",
        "Fixed gives each cell its density, rounded up or down at random. Poisson scatters the fractures freely.",
        ["Fixed", "Poisson"],
        advanced=True,
    )
    form.distance("LENGTH", "Mean length", "The full length of a trace, or a disc's diameter. Unset, it is two cells.")
    form.raster("LENGTH_GRID", "Raster of mean lengths", f"Used in place of the constant. {_BANDS}", True, True)
    form.number(
        "LENGTH_SPREAD",
        "Spread of the lengths (lognormal)",
        "The standard deviation of the natural logarithm of the length, such as 0.5. The mean length stays as given.",
        0,
        minimum=0,
        advanced=True,
    )


def options(call: Call) -> AbundanceOptions:
    from ...inputs.fracture_density import AbundanceOptions, Bands

    def bands(name: str) -> Bands | None:
        def read(band: int) -> Any:
            return call.raster(name, band, "data")

        return Bands(count, read) if (count := call[name] and len(call[name].info.band_names)) else None

    return AbundanceOptions(
        density=call["DENSITY"],
        density_grid=bands("DENSITY_GRID"),
        is_poisson=call.choice("DENSITY_DISTRIBUTION", [False, True]),
        length=call["LENGTH"],
        length_grid=bands("LENGTH_GRID"),
        spread=call["LENGTH_SPREAD"],
    )
