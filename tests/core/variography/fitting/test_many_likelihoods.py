import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from krigwell.core.spatial.samples import Samples
from krigwell.core.variography.fitting.forms import ELONGATED, Family, Form, Scales
from krigwell.core.variography.fitting.likelihood import Likelihood
from krigwell.core.variography.fitting.many_likelihoods import ManyLikelihoods

FAMILIES = (Family("spherical"), Family("exponential"), Family("matern", 1.5), Family("matern", 2.5))


@given(st.integers(0, 10**6), st.integers(6, 60))
def test_many_models_are_judged_as_each_alone_is(seed, count):
    rng = np.random.default_rng(seed)
    samples = Samples(rng.uniform(0, 3000, (count, 2)) + 5e6, rng.normal(1500, 20, count))
    trends = [np.zeros((count, 0)), samples.coords]
    forms = [Form(Scales.of(samples.coords, bounded=False), (family,), (ELONGATED,)) for family in FAMILIES]
    values = {item.name: rng.uniform(max(item.low, -8), item.high, 8) for item in forms[0].parameters()}
    trend, family = np.arange(8) // 4, np.arange(8) % 4
    deviances, scales = ManyLikelihoods(samples, trends, forms).evaluate(trend, family, values)
    for row in range(8):
        model = forms[family[row]].model({name: float(column[row]) for name, column in values.items()})
        alone = Likelihood(samples, trends[trend[row]]).evaluate(model)
        assert (deviances[row], scales[row]) == pytest.approx((alone.deviance, alone.scale), rel=1e-5, abs=1e-5)
