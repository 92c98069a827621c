"""Zones that are built on each other, so that no rock counts twice."""

import numpy as np
import pandas as pd
import pytest

from krigwell.core.io import volume_maps
from krigwell.core.spatial.grid import Window
from support.qgis_tools import TEMPORARY, layer, points, polygons, read_map, run, table, write_map
from support.reservoirs import EAST, NORTH, square

SIDE, CELL, OWC = 2000, 50, 1550
NAMES = ["Ness", "Etive", "Rannoch"]  # from the top down, which is not their bands' order
BANDS = [1, 0, 2]
PLACES = CELL * (0.5 + np.array([(4, 5), (19, 3), (33, 7), (9, 17), (21, 20), (35, 22), (5, 32), (17, 35), (30, 33)]))
OFF_CENTRE = 1.3  # a cell's mean is up to 1.2 m from the pick at its centre, with or without stacking
ROCK = {"POROSITY": 0.5, "SATURATION": 0.5, "BO": 1, "CELL_SIZE": CELL, "SITING": 1}


def horizon(level, x, y):
    top = 1500 + ((x - 1000) ** 2 + (y - 1000) ** 2) / 16_000 + 6 * np.sin(x / 300)
    return top + sum(12 + 4 * np.sin(x / 500 + 2 * at) * np.cos(y / 600 + at) for at in range(level))


def rows(step=0.0, gaps=(0, 0, 0), without=()):
    """A row for each well and zone. Wells move east by `step` in each zone, and `gaps` are cut off the zones' bases."""
    found = []
    for well, (x, y) in enumerate(PLACES):
        for level, name in enumerate(NAMES):
            at, to = x + level * step, x + (level + 1) * step
            top, base = horizon(level, at, y), horizon(level + 1, to, y) - np.broadcast_to(gaps[level], 9)[well]
            found += [(f"W{well}", name, at, y, top, base)] * ((well, level) not in without)
    return (
        pd.DataFrame(found, columns=["well", "zone", "x", "y", "top", "base"]).round(2).sample(frac=1, random_state=1)
    )


def field(picks, sign=1, **changes):
    columns = {"well": picks.well, "zone": picks.zone, "top": sign * picks.top, "base": sign * picks.base}
    return {
        "INPUT": points(picks[["x", "y"]].to_numpy() + np.array([EAST, NORTH]), **columns),
        **{"TOP_FIELD": "top", "BASE_FIELD": "base", "ZONE_FIELD": "zone", "DEPTH_DIRECTION": int(sign < 0)},
        **{**ROCK, "BOUNDARY": polygons([square(0, 0, SIDE, SIDE)]), **changes},
    }


def mapped(given, bands=BANDS):
    """The tops and thicknesses from the top down. Without a contact, the pay is the thickness."""
    found = run("hip", **given, OUTPUT_TOP=TEMPORARY, OUTPUT_PAY=TEMPORARY)
    tops, pays = (read_map(found[name]).values[bands] for name in ("OUTPUT_TOP", "OUTPUT_PAY"))
    return np.abs(tops), pays, found


def gaps_of(tops, thicknesses):
    return tops[1:] - tops[:-1] - thicknesses[:-1]


def misses(tops, picks):
    """(..., picks), of tops that are (zones, ..., rows, cols)."""
    zones, down, along = picks.zone.map(NAMES.index), (SIDE - picks.y) // CELL, picks.x // CELL
    return np.moveaxis(tops, 0, -3)[..., zones, down.astype(int), along.astype(int)] - picks.top.to_numpy()


@pytest.fixture
def realized(monkeypatch):
    """Runs hipuncertainty, and gives the tops and thicknesses that it summed, as (zones, realizations, rows, cols)."""
    studies, gather = {}, volume_maps.gather

    def watched(study, *others):
        studies[study.kriged.name] = study
        return gather(study, *others)

    def simulate(given):
        run("hipuncertainty", **given, REALIZATIONS=4, SEED=1)
        side, found = SIDE // CELL, []
        for name in NAMES:
            rocks = studies[name].ensemble.rocks(Window(0, 0, side, side), np.ones((side, side), dtype=bool))
            found.append(np.concatenate([rock[:2] for _, rock in rocks], axis=1).reshape(2, -1, side, side))
        return np.abs(np.swapaxes(found, 0, 1))

    monkeypatch.setattr(volume_maps, "gather", watched)
    return simulate


@pytest.mark.parametrize(("sign", "step"), [(1, 0), (-1, 2 * CELL)])
def test_touching_zones_fit_together_and_keep_their_picks(sign, step):
    picks = rows(step)
    tops, thicknesses, found = mapped(field(picks, sign))
    assert np.abs(gaps_of(tops, thicknesses)).max() < 1e-3
    assert np.abs(misses(tops, picks)).max() < OFF_CENTRE
    assert "Ness, Etive, Rannoch are stacked" in found.log and "overlap" not in found.warnings


def test_a_given_top_model_keeps_the_zones_apart_and_warns_of_their_overlap():
    given = field(rows(without=[(0, 1), (8, 1)]), MODEL_TOP="spherical(sill=900, range=2000)")
    tops, thicknesses, found = mapped(given)
    assert tops == pytest.approx(mapped({**given, "STACK": 1})[0])
    shared = (tops + thicknesses)[:2].min(axis=0) - tops[:2].max(axis=0)
    assert f"Etive and Ness by up to {shared.max():.3g} m" in found.warnings
    assert np.abs(gaps_of(*mapped({**given, "STACK": 2})[:2])).max() < 1e-3


def test_wells_that_miss_a_zone_or_stop_short():
    picks = rows(without=[(0, 0), (1, 0), (1, 1), (4, 1), (5, 2), (6, 1), (6, 2), (7, 1)])
    is_pinched = (picks.well == "W7") & (picks.zone == "Rannoch")
    picks.loc[is_pinched, "top"] = picks.base[(picks.well == "W7") & (picks.zone == "Ness")].item()
    picks.loc[(picks.well == "W2") & (picks.zone == "Ness"), "base"] = np.nan
    tops, thicknesses, found = mapped(field(picks))
    assert np.abs(gaps_of(tops, thicknesses)).max() < 1e-3
    assert np.abs(misses(tops, picks)).max() < OFF_CENTRE
    assert "W7 (0.0)" in found.warnings and "inferred from deeper picks in W0, W1" in found.log


def test_rounded_picks_touch_and_a_crossed_one_is_named():
    picks = rows().round(0)
    picks.loc[(picks.well == "W1") & (picks.zone == "Ness"), "base"] -= 1
    picks.loc[(picks.well == "W3") & (picks.zone == "Ness"), "base"] += 5
    tops, thicknesses, found = mapped(field(picks))
    assert np.abs(gaps_of(tops, thicknesses)).max() < 1e-3 and np.abs(misses(tops, picks)).max() < OFF_CENTRE
    assert "up to 5 m below the top of Etive in W3" in found.warnings


def test_only_yes_stacks_across_a_gap():
    picks = rows(gaps=(0, np.array([0.3, 6, 0.4, 0.3, 5, 0.3, 0.2, 0.3, 4]), 0))
    tops, thicknesses, found = mapped(field(picks))
    assert np.abs(gaps_of(tops, thicknesses)[0]).max() < 1e-3
    assert "Rannoch is not stacked under Etive: they touch in 0 of 9" in found.log
    tops, thicknesses, found = mapped(field(picks, STACK=2))
    assert gaps_of(tops, thicknesses).min() > -1e-3 and gaps_of(tops, thicknesses)[1].max() > 5
    assert np.abs(misses(tops, picks)).max() < OFF_CENTRE


def test_a_zone_that_spans_the_others_is_left_out_of_the_stack():
    picks = rows()
    whole = picks.groupby("well", as_index=False).agg({"x": "min", "y": "min", "top": "min", "base": "max"})
    tops, thicknesses, found = mapped(field(pd.concat([picks, whole.assign(zone="Whole")]), STACK=2))
    assert np.abs(gaps_of(tops, thicknesses)).max() < 1e-3
    assert "they overlap in 9 of 9" in found.warnings and "Ness and Whole by up to" in found.warnings


def test_a_table_of_zonewells_is_stacked():
    level, x, y = np.array([(at, x + 2 * CELL * at, y) for x, y in PLACES for at in range(4)]).T
    depths = np.array([horizon(int(at), *place) for at, *place in zip(level, x, y)])
    picks = pd.DataFrame({"zone": [[*NAMES, "Dunlin"][int(at)] for at in level], "x": x, "y": y, "top": depths})
    wells = [f"W{row // 4}" for row in range(len(x))]
    source = points(np.column_stack([EAST + x, NORTH + y]), well=wells, horizon=picks.zone, tvdss=depths)
    zones = run("zonewells", INPUT=source, OUTPUT=TEMPORARY)["OUTPUT"]
    tops, thicknesses, _ = mapped({"INPUT": zones, **ROCK, "BOUNDARY": polygons([square(0, 0, SIDE, SIDE)])}, [0, 1, 2])
    assert np.abs(gaps_of(tops, thicknesses)).max() < 1e-3
    assert np.abs(misses(tops, picks[level < 3])).max() < 0.01


def test_a_stack_follows_the_seismic_map_and_steps_at_a_fault(tmp_path):
    picks, (x, y) = rows(CELL), np.meshgrid(np.arange(25, SIDE, CELL), np.arange(SIDE - 25, 0, -CELL))
    picks[["top", "base"]] += 30 * (picks[["x"]].to_numpy() > 1300)
    fault = layer("LineString", [f"LineString ({EAST + 1300} {NORTH - 500}, {EAST + 1300} {NORTH + 2500})"])
    seismic = write_map(tmp_path / "seismic.tif", horizon(0, x, y), EAST, NORTH + SIDE, CELL)
    tops, thicknesses, _ = mapped(field(picks, DRIFT=seismic, FAULTS=fault))
    assert np.abs(gaps_of(tops, thicknesses)).max() < 1e-3
    assert np.abs(tops[2] - horizon(2, x, y) - 30 * (x > 1300)).mean() < 5
    assert (tops[2, :, 26] - tops[2, :, 25]).mean() == pytest.approx(30, abs=5)


def test_the_stack_is_sited_once_and_holds_the_rock_of_one_thick_zone():
    picks = rows()
    whole = picks.groupby("well", as_index=False).agg({"x": "min", "y": "min", "top": "min", "base": "max"})
    blocks = polygons([square(0, 0, 900, SIDE), square(900, 0, SIDE, SIDE)], compartment=["W", "E"], owc=[1535, OWC])
    given = {"SITING": 2, "COMPARTMENTS": blocks, "MODEL_THICKNESS": "spherical(sill=8, range=1500)"}
    parts, one = (
        run("hip", **field(each, **given), OUTPUT_TABLE=TEMPORARY) for each in (picks, whole.assign(zone="Z"))
    )
    assert parts.log.count("The top allows for") == 1 and set(NAMES) <= set(table(parts["OUTPUT_TABLE"]).zone)
    assert parts["GRV_M3"] == pytest.approx(one["GRV_M3"], rel=1e-4)
    assert parts["GRV_EXPECTED_M3"] == pytest.approx(one["GRV_EXPECTED_M3"], rel=0.01)


def test_every_realization_is_stacked_and_tied(realized):
    picks = rows(CELL, without=[(0, 0), (5, 2)])
    tops, thicknesses = realized(field(picks, OWC=OWC))
    assert np.abs(gaps_of(tops, thicknesses)).max() < 1e-3
    assert np.median(np.abs(misses(tops, picks))) < OFF_CENTRE and tops[2].std(axis=0).mean() > 10


def test_a_simulated_gap_varies_and_is_never_negative(realized):
    picks = rows(gaps=(0, np.array([0, 6, 0, 0, 5, 1, 0, 3, 4]), 0))
    tops, thicknesses = realized(field(picks, -1, OWC=-OWC))
    closed, kriged = gaps_of(tops, thicknesses)
    assert np.abs(closed).max() < 1e-3 and kriged.min() > -1e-3 and kriged.std(axis=0).mean() > 0.5
    assert np.median(np.abs(misses(tops, picks))) < OFF_CENTRE
