"""What a reservoir engineer would ask of a volume before trusting it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import ndimage
from shapely.geometry import box

from ..arrays import Floats
from ..errors import InputError
from ..execution import Job
from ..wording import listed, number
from .columns import QUANTITIES, Columns, Rock
from .in_place import Overview, ZoneVolumes
from .sums import SUMS
from .zones import LABELS

FAR_IN_SPACINGS = 2.0
_FAR_SHARE_TO_WARN = 0.25


def review(volumes: ZoneVolumes, job: Job) -> None:
    """Log what limits a zone's volume, and warn where that is not the geology."""
    view = volumes.overview
    covered = volumes.sums[0, QUANTITIES.index("area_m2")]
    if covered == 0:
        raise InputError(
            "No cell in the boundary has every property. Check that the rasters cover the boundary and have their true "
            "CRS, or widen the search."
        )
    beyond = _beyond_grid(view) * view.domain.frame.metres_per_unit**2
    if missing := volumes.missing_m2 + beyond:
        job.warn(
            f"{100 * missing / (covered + missing):.3g} % of the area ({number(missing)} m²) is not covered by "
            f"{'every property' if volumes.missing_m2 else 'the grid'}, and is left out of the volumes."
        )
    if not view.rock.is_known.any():
        return
    is_zero = volumes.sums[0, QUANTITIES.index("hcpv_m3")] == 0
    for name, part in view.by_compartment():
        about = job.about(name and f"Compartment {name}")
        if name:
            part.zone.fluids.check_against(view.rock.top, job.quiet(), f"Compartment {name}: ")
        if is_zero or (name and not (part.columns.hcpv > 0).any()):
            (about.warn if is_zero else about.info)(f"The volume is zero, because {_why_zero(part)}.")
        else:
            _review_contacts(part, about)
    if is_zero:
        return
    _review_edges(view, job)
    _review_gaps(view, job)
    _review_well_control(view, volumes.sums[0], job)


def _beyond_grid(view: Overview) -> float:
    """The boundary's area outside the grid, unless that is a sliver."""
    boundary = view.domain.boundary
    area = 0.0 if boundary is None else boundary.difference(box(*view.grid.bounds)).area
    return area if area and area > 1e-6 * boundary.area else 0.0


def _why_zero(view: Overview) -> str:
    fluids, crest = view.zone.fluids, view.rock.top[view.crest()]
    if fluids.owc is not None and fluids.down * (fluids.owc - crest) <= 0:
        return (
            f"the water contact ({fluids.owc:g}) is above the crest of the top ({number(crest, 5)}). "
            "Check OWC, DEPTH_DIRECTION and the contact's unit"
        )
    if (view.cut(None).hcpv > 0).any():
        return "no well has hydrocarbons in any closure, and CLOSURES counts only those that have one"
    if not np.nanmax(view.rock.thickness) > 0:
        return "the zone has no thickness. Check the base or the thickness, and DEPTH_DIRECTION"
    if not np.nanmax(view.rock.saturation) > 0:
        return "the pores hold only water. Check the saturation and SATURATION_KIND"
    return "porosity, hydrocarbon saturation or net-to-gross is 0 wherever the zone is above the water contact"


def _review_contacts(view: Overview, job: Job) -> None:
    fluids, columns = view.zone.fluids, view.cut(None)
    if fluids.owc is None:
        job.info("No OWC is given, so the whole zone counts as filled with hydrocarbons.")
    elif not (columns.gas_leg + columns.oil_leg < view.rock.thickness * (1 - 1e-9)).any():
        job.warn(f"The water contact ({fluids.owc:g}) is below the whole zone, which counts as full. Check its unit.")
    if fluids.goc is not None and not (columns.gas_leg > 0).any():
        crest = number(view.rock.top[view.crest()], 5)
        job.warn(f"There is no free gas, because the GOC ({fluids.goc:g}) is above the crest of the top ({crest}).")
    if fluids.goc is not None and not (columns.oil_leg > 0).any():
        job.warn(f"There is no oil, because no rock lies between the GOC ({fluids.goc:g}) and the water contact.")


def _review_edges(view: Overview, job: Job) -> None:
    inside, filled, boundary = view.areas > 0, view.columns.hcpv > 0, view.domain.boundary
    edge = np.ones_like(inside)
    edge[1:-1, 1:-1] = False
    rim = inside & ~ndimage.binary_erosion(inside)
    is_open = bool(np.isfinite(view.water_contact[filled & rim]).any())
    doubt = ""
    if is_open and view.zone.wells and not view.zone.wells.drift:
        doubt = (
            " The map does not close there. If the structure does, the volume is too high. Give a seismic map as "
            "DRIFT, or set CLOSED if the trap closes inside the boundary, or add a flank well."
        )
    if (boundary is None or _beyond_grid(view)) and (filled & edge).any():
        job.warn(
            "The accumulation is cut off by the edge of the grid, so the volume depends on where the grid ends. "
            "Enlarge the grid, or give a BOUNDARY that it holds." + doubt
        )
    elif is_open:
        job.warn(
            f"Hydrocarbons reach {max(1, 100 * (filled & rim).sum() / rim.sum()):.0f} % of the boundary's edge."
            + (doubt or " The accumulation is cut off there, and what lies beyond is not counted.")
        )


def _review_gaps(view: Overview, job: Job) -> None:
    """Where the data end inside the grid, as those of a rotated or clipped raster or of a short search do."""
    rock, fluids = view.rock, view.zone.fluids
    is_dry = (np.array(rock[1:]) == 0).any(axis=0)
    is_dry |= (fluids.down * (rock.top - view.water_contact) >= 0) | (fluids.down * view.water_contact == -np.inf)
    cut = (view.areas > 0) & ~rock.is_known & ~is_dry & ndimage.binary_dilation(view.columns.hcpv > 0)
    if not cut.any():
        return
    lacking = listed(LABELS[name] for name, values in zip(Rock._fields, rock) if np.isnan(values[cut]).any())
    remedy = "Use rasters that cover it"
    if wells := view.zone.wells:
        remedy = "Raise RADIUS or lower MIN_NEIGHBORS" + ", use a DRIFT that covers it" * bool(wells.drift)
        remedy += ", use attributes that cover it" * bool(wells.attributes)
    job.warn(
        f"Hydrocarbons reach the edge of the data, where the cells have no {lacking}. The accumulation is cut off "
        f"there, so the volume depends on where the data end. {remedy}, or give a BOUNDARY that the data fill."
    )


def _review_well_control(view: Overview, sums: Floats, job: Job) -> None:
    if (control := view.control) is None:
        return
    share = round(100 * sums[SUMS.index("far_hcpv")] / sums[SUMS.index("hcpv_m3")])
    job.info(
        f"{100 - share} % of the hydrocarbons are near wells, and {share} % are extrapolated. {control.definition}"
    )
    hcpv, far = np.nan_to_num(view.columns.hcpv) * view.areas, FAR_IN_SPACINGS * control.actual_spacing
    gaps = control.tree.query(view.domain.frame.measured(view.centres(hcpv > 0)))[0]
    if (beyond := hcpv[hcpv > 0][gaps > far].sum()) > _FAR_SHARE_TO_WARN * hcpv.sum():
        job.warn(
            f"{100 * beyond / hcpv.sum():.0f} % of the hydrocarbons lie far from any well: over {number(far, 3)} "
            f"{view.domain.frame.unit}, which is twice the mean well spacing."
        )


def depth_span(view: Overview) -> tuple[float, float]:
    """From the crest down to the deepest base, or to twice the height above the water contact. Depths grow downward."""
    fluids, known = view.zone.fluids, view.rock.is_known
    depth = fluids.down * view.rock.top[known]
    first, last = depth.min(), (depth + view.rock.thickness[known]).max()
    if fluids.owc is not None and fluids.down * fluids.owc > first:
        last = min(last, first + 2 * (fluids.down * fluids.owc - first))
    return first, last


def contact_curve(view: Overview, steps: int = 40) -> tuple[Floats, Floats]:
    """Levels of the water contact from the crest down, and the Sm³ of the main fluid at each. The GOC stays."""
    fluids, known = view.zone.fluids, view.rock.is_known
    rock, areas = Rock(*(part[known] for part in view.rock)), (view.areas * view.counted)[known]
    levels = fluids.down * np.linspace(*depth_span(view), steps)
    volumes = []
    for level in levels:
        is_in_gas = fluids.goc is not None and fluids.down * (fluids.goc - level) > 0
        columns = Columns.cut(rock, replace(fluids, owc=level, goc=level if is_in_gas else fluids.goc))
        volumes.append(np.sum(areas * columns.main_fluid))
    return levels, np.array(volumes)
