"""What the kriging tools share: the model, the search, the bounds, the variants, and the map."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ..base import Call, Form, Results
from . import faults, grid, model, search, wells

if TYPE_CHECKING:
    from ...execution import Job
    from ...interpolation.clamping import Clamp
    from ...interpolation.interface import Surface
    from ...interpolation.kriging_settings import KrigingSettings
    from ...spatial.crs import Frame
    from ...spatial.domain import Domain
    from ...spatial.samples import Samples


def declare_model(form: Form) -> None:
    wells.declare_error(form)
    model.declare(form)
    model.declare_transform(form)


def declare_limits(form: Form, what: str = "estimates") -> None:
    """The search, and the bounds on `what` the tool gives."""
    search.declare(form)
    declare_clamp(form, what)


def declare_clamp(form: Form, what: str = "estimates") -> None:
    form = form.under("Bounds")
    form.number("MINIMUM", "Smallest allowed value", f"Lower {what} are raised to this.", advanced=True)
    form.number("MAXIMUM", "Largest allowed value", f"Higher {what} are lowered to this.", advanced=True)


def read_clamp(call: Call) -> Clamp:
    from ...interpolation.clamping import Clamp

    return Clamp(call["MINIMUM"], call["MAXIMUM"])


def read(call: Call) -> KrigingSettings:
    from ...interpolation.kriging_settings import KrigingSettings

    return KrigingSettings(model.read(call), search.read(call), read_clamp(call), model.read_transform(call))


def declare_mean(form: Form) -> None:
    tip = "In the field's unit, also with a transform. Unset, it is the declustered mean of the wells."
    form.number("MEAN", "Mean", tip)


def declare_trend(form: Form) -> None:
    tip = "A polynomial in the coordinates. With a drift raster, None is often enough."
    form.choice("TREND", "Trend", tip, ["Linear", "Quadratic", "None"])
    tip = "A map that the field follows, up to a scale and a shift. It must have a value at every well."
    form.raster("DRIFT", "Drift raster", tip, optional=True)
    form.band("DRIFT_BAND", "Band of the drift raster", "Unset, it is the first.", "DRIFT")


def simple(settings: KrigingSettings, call: Call, frame: Frame) -> KrigingSettings:
    return replace(settings, is_simple=True, mean=call["MEAN"])


def universal(settings: KrigingSettings, call: Call, frame: Frame) -> KrigingSettings:
    raster = call.raster("DRIFT", max(call["DRIFT_BAND"] or 1, 1))
    drift = None if raster is None else partial(raster.sample, frame=frame)
    return replace(settings, trend=call.choice("TREND", [1, 2, 0]), drift=drift)


def declare_map(form: Form) -> None:
    """All that a kriged map takes and gives besides its wells."""
    faults.declare(form)
    declare_unfaulted_map(form)
    faults.declare_output(form)


def declare_unfaulted_map(form: Form) -> None:
    declare_model(form)
    grid.declare(form)
    grid.declare_blank(form)
    declare_limits(form)
    form.raster_output("OUTPUT", "Estimate", "The kriged map, with a band per level in 3D.")
    form.raster_output("OUTPUT_ERROR", "Standard deviation", "The kriging error, in the field's unit.")


def krige_map(call: Call, variant: Callable[..., KrigingSettings] | None = None) -> Results:
    """Write OUTPUT and OUTPUT_ERROR, of cell means with a DISCRETIZATION. `variant` is `simple` or `universal`."""
    settings, (located, samples) = read(call), wells.read_samples(call, on_globe=True)
    domain, (fitting, mapping) = grid.blanked(call, grid.read(call, located), samples.coords), call.job.split(1, 4)
    settings, points = variant(settings, call, located.frame) if variant else settings, call["DISCRETIZATION"]
    samples = faults.read(call, samples, located.frame, domain, settings.drift)
    method, model = settings.method(samples, fitting, None if points is None else domain.grid.cell, points or 1)
    write_surface(call, settings, method.fit(samples, fitting), samples, domain, model, mapping)
    faults.write_throws(call, located.frame, lambda: {"": settings.throws(samples, model, call.job)})
    return {"MODEL": model}


def write_surface(
    call: Call, settings: KrigingSettings, surface: Surface, samples: Samples, domain: Domain, model: str, job: Job
) -> None:
    from ...interpolation.clamping import ClampedSurface
    from ...interpolation.overshoot import Overshoot
    from ...io.maps import write_map

    surface, tally = ClampedSurface(surface, settings.clamp), Overshoot.of(samples)
    settings.report(write_map(surface, domain, [samples.field], tally, call.outputs, job, model=model), call.job)
