import numpy as np
import pytest
from qgis.core import QgsProcessingException
from scipy import stats

from support.qgis_tools import TEMPORARY, layer, points, polygons, read_map, run, table
from support.reservoirs import ANTICLINE, ANTICLINE_TRUTH, EAST, NORTH, anticline, square, tank

CASES = ("OIL_P90", "OIL_P50", "OIL_P10")
PER_METRE = 1e6 * 0.2 * 0.75 / 1.5
WHITE = [0.17, 0.23, 0.2, 0.21, 0.18, 0.22, 0.19, 0.24, 0.16]


def cases(found):
    return [found[name] for name in CASES]


def simulate(given, count=400, **more):
    return run("hipuncertainty", **{**given, "REALIZATIONS": count, "SEED": 1, **more})


@pytest.mark.parametrize(
    ("settings", "law"),
    [
        ({"OWC_RANGE": "1005,1015"}, stats.uniform(5, 10)),
        ({"OWC_RANGE": [1005, 1015], "OWC": 1007}, stats.triang(0.2, 5, 10)),
    ],
)
def test_a_contact_range_gives_the_percentiles_of_its_distribution(settings, law):
    found = simulate(tank(**settings), OUTPUT_REALIZATIONS=TEMPORARY)
    assert cases(found) == pytest.approx(PER_METRE * law.ppf([0.1, 0.5, 0.9]), rel=0.005)
    assert found["OIL_MEAN"] == pytest.approx(PER_METRE * law.mean(), rel=0.002)
    each = table(found["OUTPUT_REALIZATIONS"])
    assert each.realization.tolist() == list(range(1, 401))
    np.testing.assert_allclose(each.oil_sm3, PER_METRE * (each.owc - 1000))


def test_a_gas_field_in_elevations_with_a_range_of_bg(tmp_path):
    given = tank({"top": -1000.0, "base": -1020.0}, DEPTH_DIRECTION=1, FLUID=1, BO=None, BG_RANGE="0.004,0.006")
    found = simulate(given, OUTPUT_SUMMARY=tmp_path / "summary.tif")
    expected = [3e6 / 0.0058, 3e6 / 0.005, 3e6 / 0.0042]
    assert [found["GAS_P90"], found["GAS_P50"], found["GAS_P10"]] == pytest.approx(expected, rel=0.003)
    assert read_map(found["OUTPUT_SUMMARY"]).at(EAST + 500, NORTH + 500)[2:] * 1e6 == pytest.approx(expected, rel=0.003)
    assert found["OIL_P10"] == 0


def test_white_noise_leaves_the_standard_error_of_the_mean():
    found = simulate(tank({"phi": WHITE}, MODEL_POROSITY="nugget(0.0009)", CELL_SIZE=50), 5000)
    error = 0.03 * np.sqrt(1 / 9 + 1 / 400)
    assert np.array(cases(found)) / (20 * PER_METRE / 0.2) == pytest.approx(
        stats.norm.ppf([0.1, 0.5, 0.9], 0.2, error), abs=0.001
    )


def test_a_fitted_model_adds_its_own_uncertainty():
    low, _, high = cases(simulate(tank({"phi": WHITE}), 1000))
    known = 2 * stats.norm.ppf(0.9) * np.std(WHITE, ddof=1) / 3 * 20 * PER_METRE / 0.2
    assert 0.7 * known < high - low < 2 * known


@pytest.mark.parametrize("slope", [-1.5, 1.5])
def test_saturation_follows_porosity(slope):
    water = [0.3 + slope * (phi - 0.2) for phi in WHITE]
    found = simulate(tank({"phi": WHITE, "sw": water}), 100, OUTPUT_REALIZATIONS=TEMPORARY)
    each = table(found["OUTPUT_REALIZATIONS"])
    correlation = np.corrcoef(each.pore_m3, 1 - each.hcpv_m3 / each.pore_m3)[0, 1]
    assert correlation * np.sign(slope) > 0.95


def test_net_to_gross_that_rises_with_porosity_adds_their_covariance():
    phi, ntg = np.array([0.1, 0.3] * 4 + [0.2]), np.array([0.3, 0.7] * 4 + [0.5])
    given = tank({"phi": list(phi), "ntg": list(ntg)}, NTG_FIELD="ntg", MODEL_POROSITY="nugget(0.0025)")
    each = table(simulate(given, 400, OUTPUT_REALIZATIONS=TEMPORARY)["OUTPUT_REALIZATIONS"])
    phi_and_ntg = each.pore_m3 / each.grv_m3 - (each.net_m3 / each.grv_m3) * (each.net_m3 / each.grv_m3 - 0.1) / 2
    assert phi_and_ntg.mean() == pytest.approx(2 * 0.0025, rel=0.15)  # N/G is 0.1 + 2φ


def test_physical_bounds_hold(tmp_path):
    columns = {"base": [1000.0, 1000, 1001, 1000, 1002, 1015, 1000, 1009, 1030], "ntg": [1.0] * 6 + [0.2, 0.9, 0.6]}
    found = simulate(
        tank(columns, NTG_FIELD="ntg"), 100, OUTPUT_REALIZATIONS=TEMPORARY, OUTPUT_SUMMARY=tmp_path / "s.tif"
    )
    each = table(found["OUTPUT_REALIZATIONS"])
    assert (each.net_m3 <= each.grv_m3).all() and (each.net_m3 > 0).all()
    assert np.nanmin(read_map(found["OUTPUT_SUMMARY"]).values) >= 0


def test_the_trend_of_a_dome_closes_it_beyond_the_wells(tmp_path):
    random = np.random.default_rng(3)
    xy = random.uniform(-600, 600, (30, 2))
    wells = points(
        np.add(xy, [EAST, NORTH]), top=1000 + (xy**2).sum(axis=1) / 10_000 + random.normal(0, 0.5, 30), h=[200.0] * 30
    )
    given = {"INPUT": wells, "TOP_FIELD": "top", "THICKNESS_FIELD": "h", "POROSITY": 1, "SATURATION": 0, "BO": 1}
    given |= {"OWC": 1100, "BOUNDARY": polygons([square(-2000, -2000, 2000, 2000)]), "CELL_SIZE": 80}
    found = simulate(given, 100, OUTPUT_PROBABILITY=tmp_path / "chance.tif")
    assert cases(found) == pytest.approx([np.pi * 10_000 * 100**2 / 2] * 3, rel=0.05)
    chance = read_map(found["OUTPUT_PROBABILITY"])
    assert (chance.at(EAST + 10, NORTH + 10), chance.at(EAST + 1900, NORTH + 1900)) == (1, 0)


def test_zones_and_leases_get_percentiles_of_their_own_totals(tmp_path):
    files = {
        "OUTPUT_PROBABILITY": tmp_path / "p.tif",
        "OUTPUT_SUMMARY": tmp_path / "s.tif",
        "OUTPUT_HTML": tmp_path / "r.html",
    }
    tables = dict.fromkeys(["OUTPUT_TABLE", "OUTPUT_REALIZATIONS", "OUTPUT_LEASES"], TEMPORARY)
    given = anticline(CELL_SIZE=100, NTG_FIELD=None, NTG=0.83, RECOVERY_FACTOR=0.3, DRIFT=ANTICLINE / "seismic_top.asc")
    found = simulate(given, 64, **files, **tables)
    assert found["OIL_P50"] == pytest.approx(ANTICLINE_TRUTH["volumes"]["Total"]["oil_sm3"], rel=0.04)
    assert cases(found) == pytest.approx(np.quantile(table(found["OUTPUT_REALIZATIONS"]).oil_sm3, [0.1, 0.5, 0.9]))
    rows = table(found["OUTPUT_TABLE"]).set_index(["zone", "lease"])
    leases, total = rows.loc["Total"].drop("Total"), rows.loc["Total", "Total"]
    assert leases.oil_p90.sum() < total.oil_p90 < total.oil_p10 < leases.oil_p10.sum()
    assert leases.oil_mean.sum() == pytest.approx(total.oil_mean)
    assert total.recoverable_oil_p50_stb == pytest.approx(0.3 * total.oil_p50 * 6.28981077)
    np.testing.assert_allclose(table(found["OUTPUT_LEASES"]).oil_p90, leases.oil_p90)
    summary = read_map(found["OUTPUT_SUMMARY"])
    assert summary.bands[7] == "Upper: Oil in place (Sm³/m²), P90" and summary.tags["KRIGWELL_SEED"] == "1"
    assert np.nansum(summary.values[[0, 5]]) * 100**2 == pytest.approx(found["OIL_MEAN"], rel=1e-3)
    assert len(read_map(found["OUTPUT_PROBABILITY"]).bands) == 2
    page = (tmp_path / "r.html").read_text()
    assert "chance that the field holds" in page and "one factor alone" in page and "Cross-sections" in page


def test_zones_that_are_alike_err_together():
    def spread(columns, **more):
        return np.ptp(cases(simulate(tank(columns, MODEL_POROSITY="spherical(sill=0.001, range=300)", **more))))

    both = spread({"phi": WHITE, "zone": ["A"] * 9 + ["B"] * 9}, ZONE_FIELD="zone")
    assert both == pytest.approx(2 * spread({"phi": WHITE}), rel=0.12)


def test_a_zone_with_its_own_contact_moves_it_by_the_same_distance():
    columns = {"zone": ["A"] * 9 + ["B"] * 9, "top": [1000.0] * 9 + [1100.0] * 9, "base": [1020.0] * 9 + [1120.0] * 9}
    contacts = layer("None", [None], zone=["B"], owc=[1105.0])
    given = tank(columns, ZONE_FIELD="zone", CONTACTS=contacts, OWC_RANGE="1008,1012")
    each = table(simulate(given, 20, OUTPUT_REALIZATIONS=TEMPORARY)["OUTPUT_REALIZATIONS"])
    np.testing.assert_allclose(each.oil_sm3, PER_METRE * (15 + 2 * each.owc_shift))


def test_a_seed_repeats_a_run_and_a_drawn_one_is_logged():
    given = tank({"phi": WHITE}, MODEL_POROSITY="spherical(sill=0.001, range=600)")
    first = simulate(given, 10, SEED=None)
    seed = int(first.log.split("The random seed is ")[1].split(".")[0])
    assert cases(simulate(given, 10, SEED=seed)) == cases(first) != cases(simulate(given, 10, SEED=seed - 1))
    assert len(set(cases(simulate(given, 1)))) == 1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"OWC_RANGE": "1015,1005"}, "backwards"),
        ({"BO_RANGE": [1.6, 1.4]}, "backwards"),
        ({"OWC_RANGE": "1005,1015", "OWC": 1020}, r"OWC \(1020\) is outside"),
        ({"OWC_RANGE": "1005,1015", "GOC": 1008, "BG": 0.01}, r"GOC \(1008\) below the OWC \(1005\)"),
        ({"GOC_RANGE": "1002,1012", "OWC": 1010, "BG": 0.01}, r"GOC \(1012\) below the OWC \(1010\)"),
        ({"BO_RANGE": "0,2"}, "above 0"),
        ({"OWC_RANGE": "1005,"}, "OWC_RANGE"),
        ({"REALIZATIONS": 90_000}, "Use at most 25,000 REALIZATIONS"),
        ({"CELL_SIZE": 0.1}, "limit"),
    ],
)
def test_bad_ranges_and_sizes_are_refused(settings, message):
    with pytest.raises(QgsProcessingException, match=message):
        simulate(tank(), **settings)
