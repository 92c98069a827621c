"""The tables that the reports of volumes share."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from ..volumetrics.in_place import Overview
from ..volumetrics.misties import MOST_COMPARED, misties, picks
from ..volumetrics.spills import Spill
from ..volumetrics.sums import SPLIT
from ..volumetrics.table import LABELS as ROW_LABELS
from ..volumetrics.table import TOTAL, UNLEASED
from ..volumetrics.zones import Zone
from ..wording import counted, listed, number
from .html import Numeral, Report
from .units import Units

Headings = Mapping[str, tuple[str, str]]  # a column's label, and its kind of unit
_MOST_WELLS_LISTED = 100


def folded(table: pd.DataFrame) -> pd.DataFrame:
    """A volume table with one row for the leases of a zone and compartment that have no rock above the contact."""
    above = [table[name] for name in ROW_LABELS[:-1] if name in table]
    is_rest = table.lease.isin([TOTAL, UNLEASED])
    is_empty = table.grv_m3.eq(0) & ~is_rest
    counts, areas = (part.groupby(above).transform("sum") for part in (is_empty * 1, table.area_m2 * is_empty))
    is_folded = is_empty & (counts > 1)
    shown = table.assign(
        lease=table.lease.mask(is_folded, counts.map("{:,} empty leases".format)),
        area_m2=table.area_m2.mask(is_folded, areas),
    )
    is_kept = ~is_folded | ((is_empty * 1).groupby(above).cumsum() == counts)
    order = np.lexsort((is_folded + 2 * is_rest, table.groupby(above, sort=False).ngroup()))
    return shown.iloc[order[is_kept.to_numpy()[order]]].reset_index(drop=True)


def _numerals(values: Iterable[float], largest: float) -> pd.Series:
    """With five digits for the largest, and at most three decimals. Only nothing is shown as 0.

    >>> list(_numerals([227.499, 0.003, 0.0], 227.499))
    ['227.50', '<0.01', '0']
    """
    decimals = int(np.clip(5 - len(f"{largest:.0f}"), 0, 3))
    least = 10.0**-decimals
    texts = (f"{value:,.{decimals}f}" if value > least / 2 else f"<{least:g}" if value > 0 else "0" for value in values)
    return pd.Series([*map(Numeral, texts)], dtype=object)


def name_empty_leases(report: Report, table: pd.DataFrame) -> None:
    rock = table[~table.lease.isin([TOTAL, UNLEASED])].groupby("lease", sort=False).grv_m3.max()
    if len(empty := rock.index[rock == 0]) > 1:
        report.text(f"These leases have no rock above the water contact in any zone: {listed(empty, 60)}.")


def add_table(
    report: Report, table: pd.DataFrame, headings: Headings, units: Units, more: Mapping[str, pd.Series] | None = None
) -> None:
    """These columns of a volume table in round units, and then `more` as they are. Columns of zeros are left out."""
    table = table.assign(**{name: 0.0 for name in headings if name not in table})
    shown = {name.capitalize(): table[name] for name in ROW_LABELS if name in table and table[name].nunique() > 1}
    labels = len(shown)
    for name, (label, kind) in headings.items():
        if table[name].any() and not (units.is_field and kind in ("stb", "scf")):
            alike = [other for other in headings if headings[other][1] == kind]
            divisor, unit = units.scale(largest := table[alike].to_numpy().max(), kind)
            shown[f"{label} ({unit})"] = _numerals(table[name] / divisor, largest / divisor)
    if len(shown) > labels:
        is_total = list(shown.values())[labels - 1].eq(TOTAL) if labels else [True]
        report.table(pd.DataFrame({**shown, **(more or {})}), strong=np.flatnonzero(is_total).tolist())


def extrapolated_shares(table: pd.DataFrame) -> pd.Series:
    """Of each row's hydrocarbon pore volume, in whole percent."""
    return (100 * table.hcpv_extrapolated_m3 / table.hcpv_m3.where(table.hcpv_m3 > 0)).round().astype("Int64")


def add_support(report: Report, table: pd.DataFrame, views: Sequence[Overview], units: Units, lead: str = "") -> None:
    if "hcpv_extrapolated_m3" not in table:
        return
    report.heading("What the wells support")
    report.text(
        f"{lead}Each volume is split into the part near wells and the rest, which is extrapolated. The split goes by "
        "distance alone. It is no class of reserves, and a seismic map does not change it."
    )
    zones: dict[str, list[str]] = {}
    for view in views:
        if view.control:
            zones.setdefault(view.control.definition, []).append(view.zone.name)
    report.bullets(f"{listed(names)}: " * (len(zones) > 1) + text for text, names in zones.items())
    labels = {"grv": ("Gross rock", "rock"), "oil": ("Oil", "oil"), "gas": ("Gas", "gas")}
    headings = {
        f"{name}_{part}_{SPLIT[name]}": (f"{label}, {part}", kind)
        for name, (label, kind) in labels.items()
        for part in ("near", "extrapolated")
    }
    add_table(report, table, headings, units, {"Hydrocarbon pores extrapolated (%)": extrapolated_shares(table)})


def add_zone_facts(report: Report, table: pd.DataFrame, views: Sequence[Overview]) -> None:
    rows = []
    for name, view in (part for whole in views for part in whole.by_compartment()):
        zone, fluids = view.zone, view.zone.fluids
        own = table[table.lease.eq(TOTAL) & table.zone.eq(zone.name or TOTAL)]
        if (own := own[own.compartment.eq(name)] if name else own).empty:
            continue
        sums = own.iloc[0]
        rows.append(
            {
                "Zone": zone.name or None,
                "Compartment": name or None,
                "Wells": len(zone.wells.coords) if zone.wells and not name else None,
                f"Crest ({fluids.unit})": _level(view.rock.top[view.crest()]) if view.rock.is_known.any() else None,
                f"GOC ({fluids.unit})": _as_given(fluids.goc),
                f"Water contact ({fluids.unit})": _as_given(fluids.owc),
                f"Free-water level ({fluids.unit})": _as_given(fluids.fwl),
                "Net-to-gross": sums.net_m3 / sums.grv_m3 if sums.grv_m3 else None,
                "Porosity": sums.pore_m3 / sums.net_m3 if sums.net_m3 else None,
                "Water saturation": 1 - sums.hcpv_m3 / sums.pore_m3 if sums.pore_m3 else None,
                "Bo": None if fluids.is_gas else _as_given(fluids.bo),
                "Bg": _as_given(fluids.bg),
            }
        )
    report.text("The averages are of the rock above the water contact, weighted by volume.")
    report.table(pd.DataFrame(rows).dropna(axis=1, how="all"))


def _as_given(value: float | None) -> str | None:
    return None if value is None else Numeral(f"{value:.10g}")


def _level(value: float) -> str | None:
    return Numeral(f"{round(value, 1) + 0.0:.1f}") if np.isfinite(value) else None


def add_spills(report: Report, spills: Sequence[Spill], zone: Zone) -> None:
    down, unit = zone.fluids.down, zone.fluids.unit
    rows = [
        {
            "Trap": rank,
            "Hydrocarbons (%)": round(100 * spill.share),
            f"Crest ({unit})": _level(down * spill.crest),
            f"Spill level ({unit})": _level(down * spill.level),
            "Limit": spill.limit,
            "Spill x": None if spill.place is None else Numeral(f"{spill.place[0]:.7g}"),
            "Spill y": None if spill.place is None else Numeral(f"{spill.place[1]:.7g}"),
            "The water contact is": _against(spill.contact - spill.level, unit),
        }
        for rank, spill in enumerate(spills, 1)
    ]
    if rows:
        report.table(pd.DataFrame(rows).dropna(axis=1, how="all"))


def _against(below: float, unit: str) -> str | None:
    side = "below the spill point, so the map does not close at it" if below > 0 else "above the spill point"
    return f"{_level(abs(below))} {unit} {side}" if np.isfinite(below) else None


def add_misties(report: Report, zone: Zone) -> None:
    if zone.wells is None:
        return
    table, unit, count = misties(zone, picks(zone.wells)), zone.fluids.unit, len(zone.wells.coords)
    sizes = table.top_mistie.abs()
    report.heading("Wells and mis-ties", 3)
    text = (
        "A mis-tie is the map less the pick, for a cell that is centred on the well. It shows that the map honours "
        "the wells, and not how good it is between them."
    )
    if sizes.notna().any():
        some = f"{MOST_COMPARED:,} of {count:,} picks" if count > MOST_COMPARED else counted(count, "well")
        text += (
            f" Over {some}, the top's has a root mean square of {number(np.sqrt(np.mean(sizes**2)).round(2))} {unit}, "
            f"and is largest at {table.well[sizes.idxmax()]}: {sizes.max():.2f} {unit}."
        )
    if len(table) > _MOST_WELLS_LISTED:
        table = table.loc[sizes.fillna(np.inf).nlargest(_MOST_WELLS_LISTED).index]
        text += f" These are the {_MOST_WELLS_LISTED} largest."
    report.text(text)
    headings = {
        "well": "Well",
        "x": "x",
        "y": "y",
        "top": f"Top ({unit})",
        "top_mistie": f"Top mis-tie ({unit})",
        "thickness": f"Thickness ({unit})",
        "thickness_mistie": f"Thickness mis-tie ({unit})",
        "porosity": "Porosity (%)",
        "saturation": f"{'Water' if zone.is_water_saturation else 'Hydrocarbon'} saturation (%)",
        "net_to_gross": "Net-to-gross (%)",
    }
    shown = {
        label: table[name] if name == "well" else (table[name] * (100 if "%" in label else 1)).round(2) + 0.0
        for name, label in headings.items()
        if name in table
    }
    report.table(pd.DataFrame(shown), decimals=2)
