"""OUTPUT_CONTOURS, which every tool that writes a map has without declaring it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial

from ...errors import InputError
from .call import Call, Results
from .form import Form, Parameter

# The maps that are contoured: those of the first row that a tool has any of. A run writes one of them, or more.
_MAPS = (("OUTPUT_TOP",), ("OUTPUT_PROBABILITY", "OUTPUT_SUMMARY"), ("OUTPUT",))
Run = Callable[[Call], "Results | None"]


def _maps(parameters: Mapping[str, Parameter]) -> list[str]:
    rasters = [name for name, item in parameters.items() if item.kind == "raster_output"]
    return next(filter(None, ([name for name in row if name in rasters] for row in _MAPS)), [])


def with_contours(tool: str, section: str, form: Form, run: Run) -> Run:
    """Declare the contours if the form has a map, and give the run that writes them too."""
    if section == "variography" or not (maps := _maps(form.parameters)):  # a variogram map is no map of the ground
        return run
    is_top = maps == ["OUTPUT_TOP"]
    is_usual = is_top or (section in ("kriging", "interpolation") and tool != "nearestneighbor")
    tip = "In the unit of the map's values. Unset, a round step gives about 14 levels."
    form.under("Outputs").number("CONTOUR_INTERVAL", "Contour interval", tip, advanced=is_top or not is_usual)
    labels = " or ".join(form.parameters[name].label for name in maps)
    tip = f"Lines of {'the top of each zone' if is_top else f'the first band of {labels}'}, with their level."
    form.layer_output("OUTPUT_CONTOURS", "Contours", tip, "line", by_default=is_usual)
    return partial(_run, run, maps)


def _run(run: Run, maps: list[str], call: Call) -> Results | None:
    if (interval := call["CONTOUR_INTERVAL"]) is not None and not interval > 0:
        raise InputError(f"CONTOUR_INTERVAL is {interval:g}. Give a step above 0, or leave it unset.")
    if not call.wants("OUTPUT_CONTOURS"):
        if interval:
            call.job.warn("OUTPUT_CONTOURS is not asked for, so CONTOUR_INTERVAL is not used.")
        return run(call)
    from ...io.contours import contours_of

    call.outputs.need(*maps)
    results = run(call)
    call.outputs.finish_rasters()
    if writer := next(filter(None, map(call.outputs.rasters.get, maps)), None):
        call.store("OUTPUT_CONTOURS", contours_of(writer.geotiff, writer.placement.crs, interval, call.job))
    return results
