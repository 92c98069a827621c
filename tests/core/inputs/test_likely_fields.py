import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from krigwell.core.inputs.likely_fields import likely_fields

TOPS, BASES = [1510.5, 1532.0, 1498.0, 1570.2], [1530.0, 1561.5, 1520.0, 1588.0]
SHARES, NAMES = [0.2, 0.25, 0.18, 0.3], ["A", "B", "C", "D"]
KEYS = ("TOP_FIELD", "BASE_FIELD", "POROSITY_FIELD", "SATURATION_FIELD")


@pytest.mark.parametrize(
    "names",
    [
        ("Top TVDSS (m)", "BaseTVDSS", "PHIE", "Sw_avg"),
        ("TOIT", "MUR", "Porosité", "Saturation en eau"),
        ("tope", "base", "POROSIDAD", "saturación"),
        ("Oberkante", "Unterkante", "Porosität", "Wassersättigung"),
        ("Кровля", "Подошва", "Кп", "Кв"),
        ("顶深", "底深", "孔隙度", "含水饱和度"),
    ],
)
def test_names_in_the_main_languages(names):
    columns = {"fid": [1, 2, 3, 4], "well": NAMES, "X": TOPS, **dict(zip(names[::-1], (SHARES, SHARES, BASES, TOPS)))}
    assert likely_fields(columns) == {"FIELD": names[0], **dict(zip(KEYS, names))}


def test_measured_depths_give_way_to_elevations_in_feet():
    up = {"top_elev_ft": [-z for z in TOPS], "base_elev_ft": [-z for z in BASES]}
    found = likely_fields({"datum_ft": TOPS, "top_md_ft": TOPS, "base_md_ft": BASES, **up, "thick_ft": SHARES})
    fields = {"FIELD": "top_elev_ft", "TOP_FIELD": "top_elev_ft", "BASE_FIELD": "base_elev_ft"}
    assert found == fields | {"DEPTH_DIRECTION": 1, "DEPTH_UNIT": 1}


def test_values_find_horizons_that_are_named_for_their_rock_and_overrule_a_name():
    found = likely_fields({"n": [1, 2, 3, 4], "Brent": TOPS, "Dunlin": BASES, "phi": [90, 120, 80, 45], "top": NAMES})
    assert found == {"FIELD": "Brent", "TOP_FIELD": "Brent", "BASE_FIELD": "Dunlin"}


@pytest.mark.parametrize("name", ["So", "oil saturation", "含油饱和度"])
def test_an_oil_saturation_says_so(name):
    assert likely_fields({name: ["71,5", "n/a", "80", "65%"]})["SATURATION_KIND"] == 1


def test_a_net_thickness_is_not_the_gross_one():
    found = likely_fields({"net thickness": TOPS, "net_to_gross": SHARES})
    assert found == {"FIELD": "net thickness", "NTG_FIELD": "net_to_gross"}


def test_zones_are_offered_only_where_a_well_has_several():
    zones = ["Upper", "Lower"] * 2
    assert likely_fields({"well": ["A", "A", "B", "B"], "zone": zones}) == {"ZONE_FIELD": "zone"}
    assert likely_fields({"well": NAMES, "zone": zones}) == {}


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.dictionaries(
        st.sampled_from(["top", "base", "sw", "zone", "well", "a", "b", ""]),
        st.lists(st.none() | st.floats() | st.integers(-9, 9) | st.text(max_size=3), min_size=3, max_size=3),
    )
)
def test_any_table_gives_only_its_own_fields(columns):
    assert all(value in columns for key, value in likely_fields(columns).items() if key.endswith("FIELD"))
