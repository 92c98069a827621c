import numpy as np
import pytest
from scipy import sparse

from krigwell.core.volumetrics.columns import QUANTITIES
from krigwell.core.volumetrics.parcels import Pieces
from krigwell.core.volumetrics.sums import SUMS, ParcelSums


@pytest.mark.parametrize("parcels", [3, 200])
@pytest.mark.parametrize("shape", [(50,), (4, 50), (0,)])
def test_each_parcel_gets_its_areas_times_the_quantities(parcels, shape):
    rng = np.random.default_rng(0)
    areas = rng.random((parcels, shape[-1])) * (rng.random((parcels, shape[-1])) < 0.3)
    areas[1] = 0.0
    quantities, far = rng.random((len(QUANTITIES), *shape)), rng.random(shape[-1]) < 0.5
    sums = ParcelSums(Pieces(np.ones((1, shape[-1]), bool), sparse.csr_matrix(areas)), far).of(quantities)
    of = dict(zip(QUANTITIES, quantities))
    of |= {"far_grv": far * of["grv_m3"], "far_hcpv": far * of["hcpv_m3"], "far_oil": far * of["oil_sm3"]}
    of["far_gas"] = far * (of["free_gas_sm3"] + of["solution_gas_sm3"])
    np.testing.assert_allclose(sums, np.einsum("pc,q...c->p...q", areas, np.array([of[name] for name in SUMS])))
