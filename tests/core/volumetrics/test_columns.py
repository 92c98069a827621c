import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from krigwell.core.volumetrics.columns import QUANTITIES, Columns, Rock
from krigwell.core.volumetrics.fluids import Fluids

levels = st.floats(900, 1100)


def rock(seed):
    random = np.random.default_rng(seed)
    return Rock(
        random.uniform(950, 1050, 50), random.uniform(-5, 40, 50), *random.uniform(-0.1, 1.1, (3, 50))
    ).bounded()


@given(st.integers(0, 99), levels, levels)
def test_legs_match_a_count_of_thin_slices(seed, a, b):
    goc, owc = sorted([a, b])
    column = rock(seed)
    cut = Columns.cut(column, Fluids(owc, goc, bo=1.2, bg=0.01))
    slices = column.top + column.thickness * (np.arange(2000)[:, None] + 0.5) / 2000
    np.testing.assert_allclose(cut.gas_leg, (slices < goc).mean(axis=0) * column.thickness, atol=0.02)
    np.testing.assert_allclose(
        cut.oil_leg, ((slices >= goc) & (slices < owc)).mean(axis=0) * column.thickness, atol=0.03
    )


@given(st.integers(0, 99), levels, levels)
def test_volumes_nest_and_do_not_depend_on_direction_or_unit(seed, a, b):
    goc, owc = sorted([a, b])
    metres = rock(seed)
    feet = metres._replace(top=metres.top / -0.3048, thickness=metres.thickness / 0.3048)
    found = Columns.cut(metres, Fluids(owc, goc, bo=1.2, bg=0.01)).quantities()
    other = Columns.cut(feet, Fluids(owc / -0.3048, goc / -0.3048, bo=1.2, bg=0.01, is_elevation=True, unit="ft"))
    np.testing.assert_allclose(other.quantities(), found, atol=1e-8)
    nested = found[[QUANTITIES.index(name) for name in ("grv_m3", "net_m3", "pore_m3", "hcpv_m3")]]
    assert (np.diff(nested, axis=0) <= 0).all() and (found >= 0).all()
