"""The closed form for leaving out a group is kriging from the rest."""

from dataclasses import replace

import numpy as np
import pytest

from krigwell.core.execution import Job
from krigwell.core.interpolation.kriging import Kriging
from krigwell.core.spatial.samples import Samples
from krigwell.core.variography.text import parse_model

BOUNDED = Kriging(parse_model("nugget(0.1) + spherical(sill=1, range=600, vertical=200)"))
UNBOUNDED = Kriging(parse_model("power(slope=0.01, exponent=1.4)"))


@pytest.mark.parametrize(
    "method", [BOUNDED, UNBOUNDED, replace(BOUNDED, mean=3.0), replace(BOUNDED, trend=2), replace(UNBOUNDED, trend=1)]
)
def test_the_closed_form_equals_refitting(method):
    rng = np.random.default_rng(0)
    samples = Samples(rng.uniform(0, 1000, (60, 3)), rng.normal(5, 1, 60))
    groups = np.split(rng.permutation(60), [1, 4, 20, 45])
    found = method.fit(samples, Job()).krige_groups_left_out(groups, Job())
    for group in groups:
        rest = samples.take(np.setdiff1d(np.arange(60), group))
        expected = method.fit(rest, Job()).krige(samples.coords[group], error=True)
        for name in ("estimate", "variance", "lagrange"):
            np.testing.assert_allclose(getattr(found, name)[group], getattr(expected, name), rtol=1e-7, atol=1e-9)
