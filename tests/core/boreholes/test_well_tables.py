"""Surveys, picks and logs of any content give a sound table or a plain refusal, whatever the order of their rows."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import krigwell
from krigwell.core.boreholes.crossings import Pick, stretches
from krigwell.core.boreholes.horizons import find_horizons, intervals
from krigwell.core.errors import InputError

UTM = "EPSG:32631"
WELLS = st.sampled_from(["A-1", "a_1", "B", "C", "", None])


def numbers(low, high):
    usual = st.integers(low, high).map(float)
    return st.one_of(usual, usual, usual, st.sampled_from([np.nan, -999.25, np.inf, 1e30, 0.0]))


def tables(most=10, **columns):
    rows = st.lists(st.tuples(*columns.values()), min_size=2, max_size=most)
    return rows.map(lambda found: pd.DataFrame(found, columns=list(columns)))


PLACES = {"x": numbers(450_000, 450_500), "y": numbers(6_400_000, 6_400_500)}


@settings(max_examples=settings.default.max_examples // 2)
@given(
    tables(well=WELLS, md=numbers(0, 3000), inc=numbers(0, 100), azi=numbers(0, 360), tvd=numbers(0, 900)),
    st.none() | tables(3, well=WELLS, **PLACES, kb=numbers(0, 50), td=numbers(0, 3000)),
    st.sampled_from(["grid", "true"]),
)
def test_any_survey(survey, heads, north):
    with suppress(InputError):
        rows = krigwell.wellpaths(survey, heads=heads, north=north, crs=UTM).outputs["OUTPUT"]
        for _, own in rows.groupby("well"):
            chords = np.linalg.norm(np.diff(own[["east", "north", "tvd"]], axis=0), axis=1)
            assert (chords > 0).all() and (chords <= np.diff(own["md"]) + 1e-6).all()


@settings(max_examples=settings.default.max_examples // 2)
@given(
    tables(
        14,
        well=WELLS,
        horizon=st.sampled_from(["Top A", "Base A", "Top B", "top a", ""]),
        md=numbers(2000, 2020),
        **PLACES,
        z=numbers(1900, 1950),
        qlf=st.sampled_from(["", "", "", "FO", "NR", "ER", "?"]),
    ),
    st.none() | tables(30, well=WELLS, md=numbers(1995, 2025), phie=numbers(0, 40), sw=numbers(0, 100)),
)
def test_any_picks_and_logs(picks, logs):
    with suppress(InputError):
        rows = krigwell.zonewells(picks, logs=logs, porosity_cutoff=0.1, owc=1930, crs=UTM).outputs["OUTPUT"]
        assert not rows.duplicated(["well", "zone"]).any() and not (rows["thickness"] < 0).any()
        fractions = rows.reindex(columns=["porosity", "sw", "ntg", "coverage"]).to_numpy(dtype=float)
        assert not ((fractions < 0) | (fractions > 1 + 1e-9)).any()


@settings(max_examples=10)
@given(st.randoms(use_true_random=False), st.integers(3, 7))
def test_a_plane_gives_its_thickness_in_any_order_of_rows(draw, count):
    rows, slope = [], np.array([draw.uniform(-0.1, 0.1), draw.uniform(-0.1, 0.1)])
    for well in range(count):
        top = 1000 * np.array([np.cos(0.9 * well), np.sin(0.9 * well)])
        base = top + np.array([draw.uniform(-60, 60), draw.uniform(-60, 60)])
        rows += [(well, "Top", 2500, *top, 2000 + top @ slope), (well, "Base", 2600, *base, 2040 + base @ slope)]
    draw.shuffle(rows)
    found = krigwell.zonewells(pd.DataFrame(rows, columns=["well", "horizon", "md", "x", "y", "tvdss"]))
    assert found.outputs["OUTPUT"]["thickness"].tolist() == pytest.approx([40] * count, abs=1e-3)


@pytest.mark.parametrize(
    ("ranks", "inside"),
    [
        ([1, 2], [(0, 1)]),
        ([1, 1, 1, 2], [(0, 1), (2, 3)]),  # out through the top, and in again
        ([1, 2, 2, 1], [(0, 1), (2, 3)]),  # back up through the zone
        ([1, 2, 1, 2], [(0, 1), (2, 3)]),  # repeated by a fault
        ([1, 0, 1], [(0, 1), (2, np.inf)]),  # the exit is named for the unit above
        ([1, 3], []),  # the base is somewhere between
        ([0, 2], []),
    ],
)
def test_stretches_of_hole_in_a_zone(ranks, inside):
    assert stretches([Pick(rank, md, md, 0, 0, 0) for md, rank in enumerate(ranks)], 1, 2) == inside


def test_zones_are_named_for_their_units_and_leave_out_what_lies_between(job):
    order = ["TopA", "Base A", "B Fm. Top", "Topaz", "C_BASE"]
    assert [zone.name for zone in intervals(order, [], job)] == ["A", "B Fm.", "Topaz"]
    assert [zone.name for zone in intervals(["top", "base"], [], job)] == ["top to base"]
    assert find_horizons("a; topaz", order) == ["TopA", "Base A", "Topaz"]
