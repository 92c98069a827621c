"""The holes group: the wells that fracture picks come from, and the correction for their direction."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ...errors import InputError
from ...wording import counted, listed
from ..base import Call, Form
from . import grid

if TYPE_CHECKING:
    from pyproj import CRS

    from ...arrays import Floats
    from ...boreholes.paths import Paths
    from ...execution import Job
    from ...inputs.picks import Picks
    from ...inputs.tables import PointTable
    from ...inputs.wells import WellOptions

_MANY_CAPPED = 0.05  # of the picks


def declare(form: Form) -> None:
    form = form.under("Wells")
    tip = "From wellpaths. They place each pick by its well and measured depth, and give the hole's direction there."
    form.layer("PATHS", "Well paths", tip, "point line", optional=True)
    tip = (
        "A well misses fractures that run along it, and Terzaghi's weights make up for that. Automatic uses them if "
        "the paths are given. Without paths, the direction is that of 3D points or of the columns HDEV and HAZI, or "
        "else vertical."
    )
    form.choice("TERZAGHI", "Correct for the well's direction", tip, ["Automatic", "Yes", "No"])
    tip = "A fracture at less than this angle to the hole weighs as if it were at this angle. 15° caps weights at 3.86."
    form.number("LEAST_ANGLE", "Least angle to the hole, in degrees", tip, 15, minimum=1, maximum=90, advanced=True)
    for name, label, usual in (("WELL", "Well", "Well or Borehole"), ("DEPTH", "Measured depth", "MD or Depth")):
        tip = f"Unset, a name such as {usual} is looked for."
        form.field(f"{name}_FIELD", f"{label} field", tip, optional=True, advanced=True)


@dataclass(frozen=True)
class Drilled:
    """The columns that describe the picks' wells, by their roles, and the wells' paths."""

    call: Call
    fields: dict[str, str]
    paths: Paths | None

    @classmethod
    def of(cls, call: Call) -> Drilled:
        from ...inputs.picks import column_of
        from ...inputs.well_paths import read_well_paths
        from ...io.columns import axis_columns

        layer, found = call["INPUT"], {}
        if "PATHS" in call.tool.parameters:
            found = {role: column_of(role, layer.fields) for role in ("well", "md", "deviation", "hole_azimuth")}
            found |= {
                role: call.field(key) for role, key in (("well", "WELL_FIELD"), ("md", "DEPTH_FIELD")) if call[key]
            }
        if "Point" not in layer.geometry[0]:
            axes = [axis_columns(layer.fields, axis)[:1] for axis in (0, 1)]
            found |= {role: names[0] for role, names in zip("xy", axes) if all(axes)}
        if (
            "x" not in found
            and "Point" not in layer.geometry[0]
            and call["Z_FIELD"]
            and not (call["DEPTH_FIELD"] or call["PATHS"])
        ):
            found["md"] = call.field("Z_FIELD")
        paths = call["PATHS"] and read_well_paths(call["PATHS"], call.job)
        return cls(call, {role: field for role, field in found.items() if field}, paths)

    @property
    def has_positions(self) -> bool:
        layer = self.call["INPUT"]
        return "Point" in layer.geometry[0] or "x" in self.fields or any(getattr(layer, "axes", ()))

    def _say_columns(self, *roles: str) -> None:
        words = {"well": "well", "md": "measured depth", "x": "x", "y": "y"}
        if shown := [f"{words[role]} from '{self.fields[role]}'" for role in roles if role in self.fields]:
            self.call.job.info(f"INPUT gives {listed(shown)}.")

    def placed(self, table: PointTable, options: WellOptions) -> tuple[PointTable, WellOptions]:
        """The table with a point for each pick, and how to read those."""
        import numpy as np

        from ...inputs.pick_holes import along_paths, down_one_well
        from ...inputs.well_tables import WellTable

        job = self.call.job
        if self.paths:
            self._say_columns("well", "md")
            return along_paths(WellTable(table, self.fields), self.paths, options, job)
        if np.isfinite(table.xyz).any() or not len(table.xyz):
            return table, options
        if "x" in self.fields:
            self._say_columns("x", "y")
            return replace(
                table, xyz=np.column_stack([WellTable(table, self.fields).xy(job), table.xyz[:, 2]])
            ), options
        if table.shapes or self.has_positions or "PATHS" not in self.call.tool.parameters:
            raise InputError(
                "INPUT must have a point for each fracture. Make points from its coordinates or its centroids."
            )
        self._say_columns("md")
        return down_one_well(WellTable(table, self.fields), _middle(self.call), options, job)

    def corrected(self, picks: Picks, table: PointTable) -> Picks:
        """The picks with their holes, and weighted if that is asked for. `table` has a row for each."""
        import numpy as np

        call, job = self.call, self.call.job
        if "PATHS" not in call.tool.parameters:
            return picks
        by_default = bool(self.paths or call["DENSITY_FROM_PICKS"])
        if not call.choice("TERZAGHI", [by_default, True, False]):
            if not call["TERZAGHI"]:
                job.info("Picks count alike. If they are from a well, set TERZAGHI to correct for its direction.")
            if call["DENSITY_FROM_PICKS"]:
                return self._with_holes(picks, table, job)
            if (
                "INTERVAL" in call.tool.parameters
                and "md" in self.fields
                and call.wants("OUTPUT_INTENSITY", "OUTPUT_HTML")
            ):
                with suppress(InputError):  # the sets do without their intensities
                    return self._with_holes(picks, table, job)
            return picks
        picks = self._with_holes(picks, table, job)
        weights = picks.holes.weights(picks.planes) if picks.holes else np.ones(len(picks))
        if (is_lost := np.isnan(weights)).all():
            raise InputError(
                "The picks move on the map and have no Z in a projected CRS, so the wells' direction is not known. "
                "Give PATHS or 3D points, or set TERZAGHI to No."
            )
        if is_lost.any():
            job.warn(
                f"Skipped {counted(int(is_lost.sum()), 'pick')} where the well's direction is not known: "
                f"{listed(picks.rows.names[is_lost])}. Give PATHS that reach them, or set TERZAGHI to No."
            )
        cap = float(np.nanmax(weights))
        job.info(
            f"Terzaghi's weights are {np.nanmean(weights):.2f} on average, and at most {cap:.2f}. Densities, "
            "proportions and mean planes are weighted."
        )
        if (blind := (weights * np.sin(np.radians(call["LEAST_ANGLE"])) > 1 - 1e-9).mean()) > _MANY_CAPPED:
            job.warn(
                f"{100 * blind:.0f} % of the picks are within LEAST_ANGLE of the hole, so their weights are capped, "
                "and such fractures are still too few. Add a well in another direction."
            )
        sets = picks.sets and replace(picks.sets, weights=weights)
        return replace(picks, planes=replace(picks.planes, weights=weights), sets=sets).take(~is_lost)

    def _with_holes(self, picks: Picks, table: PointTable, job: Job) -> Picks:
        import numpy as np

        from ...inputs.pick_holes import read_holes
        from ...inputs.well_tables import WellTable

        own = WellTable(table, self.fields, "the well")
        if "x" in self.fields and np.isnan(table.xyz).all():
            own = replace(own, rows=replace(table, xyz=np.column_stack([own.xy(job), table.xyz[:, 2]])))
        is_placed = bool(self.paths and picks.rows.coords.size)  # which has logged the same
        unit = self.call.choice("Z_UNIT", [None, "m", "ft"])
        holes, source = read_holes(own, self.paths, unit, self.call["LEAST_ANGLE"], job.quiet() if is_placed else job)
        if not is_placed:
            self._say_columns("well", "md")
        if np.isfinite(holes.directions).any():
            job.info(f"The wells' direction is {source}.")
        return replace(picks, holes=holes)


def _middle(call: Call) -> tuple[Floats, CRS | None] | None:
    """The middle of what sets the grid, and its CRS."""
    import numpy as np

    from ...inputs.grid_options import bounds_of

    area = grid.options(call)
    if template := area.template or (None if area.extent or area.boundary else call.placement("DENSITY_GRID")):
        bounds, crs = bounds_of(template.outline()), template.crs
    elif area.extent:
        bounds, crs = area.extent, area.extent_crs
    elif area.boundary and (boxes := [shape.bounds for shape in area.boundary.shapes if shape]):
        bounds, crs = bounds_of(np.reshape(boxes, (-1, 2))), area.boundary.crs
    else:
        return None
    return np.reshape(bounds, (2, 2)).mean(axis=0), crs
