"""Saturation by height against its published formulas, closed forms and quadrature."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from krigwell.core.errors import InputError
from krigwell.core.volumetrics.columns import Columns, Rock
from krigwell.core.volumetrics.fluids import Fluids
from krigwell.core.volumetrics.saturation.functions import FORMS, SaturationHeight
from krigwell.core.volumetrics.saturation.text import format_function, parse_function


def core_j(h, phi):
    """In field units, J = 0.2166·Pc·√(k/φ)/(σ·cos θ), with Pc in psi, and water at 0.43353 psi/ft."""
    return 0.2166 * (0.43353 * 0.25 * h / 0.3048) * (150 / phi) ** 0.5 / 26


FORMULAS = {
    "power(0.9, -0.4)": lambda h, phi: 0.9 * h**-0.4,
    "power(3, -1)": lambda h, phi: 3 / h,
    "power(3, -1.0000001, unit=ft)": lambda h, phi: 3 / (h / 0.3048),
    "brooks_corey(2, 1.7, swirr=0.15)": lambda h, phi: 0.15 + 0.85 * (2 / h) ** 1.7,
    "cuddy(0.2, -0.42)": lambda h, phi: 0.2 * h**-0.42 / phi,
    "leverett(4, -0.45, 0.1, k_slope=15)": lambda h, phi: 4 * (h * (0.1 * 10 ** (15 * phi) / phi) ** 0.5) ** -0.45,
    "leverett(0.3, -0.6, 150, swirr=0.1, drho=250, sigma=26)": lambda h, phi: 0.1 + 0.27 * core_j(h, phi) ** -0.6,
}


def column(text, top=1000.0, thickness=30.0, porosity=0.2, drawn=None, **fluids):
    rock = Rock(*np.array([[top], [thickness], [porosity], [1.0], [1.0]]))
    return Columns.cut(rock, Fluids(bo=1.0, bg=1.0, sw_height=parse_function(text), **fluids), drawn)


def integral(formula, low, high, phi):
    return phi * quad(lambda h: 1 - min(formula(h, phi), 1), low, high, limit=200)[0] if high else 0


@pytest.mark.parametrize("text", FORMULAS)
@pytest.mark.parametrize("phi", [0.08, 0.27])
def test_each_form_is_its_formula_and_its_legs_are_its_quadrature(text, phi):
    heights, formula = np.geomspace(0.01, 300, 30), FORMULAS[text]
    found = parse_function(text).water(heights, phi, "m")
    np.testing.assert_allclose(found, np.minimum(formula(heights, phi), 1), rtol=2e-4)
    for top, thickness, gas, oil in [(1000, 80, (33, 53), (3, 33)), (1025, 10, (0, 0), (18, 28))]:
        cut = column(text, top, thickness, phi, goc=1020, owc=1050, fwl=1053)
        expected = [integral(formula, *leg, phi) for leg in (gas, oil)]
        np.testing.assert_allclose([cut.free_gas[0], cut.oil[0]], expected, rtol=3e-4)


def test_closed_forms():
    assert column("brooks_corey(4, 0.5)", owc=1025).oil == pytest.approx(0.2 * (25**0.5 - 4**0.5) ** 2, rel=1e-12)
    assert column("power(2, -1)", owc=1020).oil == pytest.approx(0.2 * (18 - 2 * math.log(10)), rel=1e-12)
    assert column("brooks_corey(2, 2, swirr=0.25)", owc=1020).oil == pytest.approx(0.15 * 18**2 / 20, rel=1e-12)


def test_rock_within_the_entry_height_or_without_pores_holds_only_water():
    for cut in (column("brooks_corey(4, 0.5)", owc=1003.9), column("cuddy(0.1, -0.4)", porosity=0, owc=1020)):
        assert cut.oil == 0 and cut.classes() == 4 and cut.oil_leg > 0


def test_a_gas_cap_drains_faster_and_a_gas_field_does_not():
    cut = column("power(0.9, -0.4, gas=2.5)", thickness=60, goc=1020, owc=1050)
    assert cut.free_gas == pytest.approx(integral(lambda h, _: 0.9 * (30 + 2.5 * (h - 30)) ** -0.4, 30, 50, 0.2))
    plain = column("power(0.9, -0.4)", thickness=60, goc=1020, owc=1050)
    assert cut.oil == plain.oil
    assert column("power(0.9, -0.4, gas=2.5)", thickness=60, owc=1050, is_gas=True).hcpv == pytest.approx(plain.hcpv)


def test_feet_elevations_and_a_drawn_contact_give_the_same_column():
    text = "leverett(0.3, -0.6, 150, drho=250, sigma=26, gas=2, unit=m)"
    expected = column(text, goc=1005, owc=1020, fwl=1022).quantities()
    feet = {"goc": 1005, "owc": 1020, "fwl": 1022, "top": 1000, "thickness": 30}
    for cut in (
        column(text, top=-1000, goc=-1005, owc=-1020, fwl=-1022, is_elevation=True),
        column(text, unit="ft", **{name: value / 0.3048 for name, value in feet.items()}),
        column(text.replace(", unit=m", ""), unit="ft", **{name: value / 0.3048 for name, value in feet.items()}),
        column(text, goc=1005, owc=1011, fwl=1013, drawn={"owc": np.array([1020.0])}),
    ):
        np.testing.assert_allclose(cut.quantities(), expected, rtol=1e-10)


@st.composite
def functions(draw):
    form, size = draw(st.sampled_from(list(FORMS))), st.floats(1e-9, 1e9)
    kinds = {"b": st.floats(-20, -0.01), "lambda": st.floats(0.01, 20), "swirr": st.floats(0, 0.99)}
    kinds |= {"k_slope": st.floats(-200, 200), "gas": st.floats(0.01, 100)}
    names = [*FORMS[form][0], *[*FORMS[form][1], "gas"] * draw(st.booleans())]
    unit = draw(st.sampled_from(["", "m", "ft"]))
    return SaturationHeight(form, {name: draw(kinds.get(name, size)) for name in names}, unit)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(functions(), st.floats(0, 1), st.floats(990, 1100))
def test_any_function_parses_back_and_fills_no_more_than_the_pores(function, porosity, owc):
    text = format_function(function)
    assert parse_function(text) == function
    lower, higher = (column(text, porosity=porosity, goc=990, owc=level) for level in (owc + 5, owc))
    assert 0 <= higher.hcpv <= lower.hcpv + 1e-9 <= 30 * porosity + 2e-9


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("0.3", "expected one form"),
        ("power(1, -1) + power(2, -1)", "expected one form"),
        ("leveret(1, -1, 5)", "Did you mean 'leverett'"),
        ("power(0.9, 0.4)", "so it is negative"),
        ("power(0,9, -0,4)", "point for decimals"),
        ("power(a=1, a=2)", "a is given twice"),
        ("power(nan, -1)", "no number"),
        ("cuddy(0, -1)", "a must be above 0"),
        ("cuddy(0.1, -1, swirr=0.1)", "no argument of cuddy"),
        ("leverett(1, -1)", "also needs k"),
        ("leverett(1, -1, 5, drho=200)", "go together"),
        ("brooks_corey(1, 1, swirr=15)", "It is a fraction"),
        ("brooks_corey(1, 1, unit=km)", "'km' is no unit"),
    ],
)
def test_mistakes_are_named(text, said):
    with pytest.raises(InputError, match=said):
        parse_function(text)
