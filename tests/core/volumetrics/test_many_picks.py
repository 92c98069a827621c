"""The map of a part of the picks, plus its shift, against one system of them all."""

import numpy as np

from krigwell.core.interpolation.kriging import Kriging
from krigwell.core.spatial.samples import Samples
from krigwell.core.spatial.search import Search
from krigwell.core.spatial.trend import Trend
from krigwell.core.variography.fitting.posterior import Plausible
from krigwell.core.variography.text import parse_model
from krigwell.core.volumetrics import many_picks
from krigwell.core.volumetrics.property_models import Belief
from support.kriging import folded, on_lines


def test_the_shift_makes_up_for_the_picks_left_out(job, monkeypatch):
    monkeypatch.setattr(many_picks, "_EVEN", 150)
    rng, points, model = np.random.default_rng(0), on_lines(30, step=50), parse_model("exponential(sill=90, range=900)")
    errors = np.where(np.arange(len(points)) % 100, 2.0, 0.0)
    picks = Samples(points, folded(points) + rng.normal(0, errors), errors=errors)
    belief = Belief(picks, [Trend.of(points, 0)], np.zeros((len(points), 0)), [Plausible(model)])
    part, targets = many_picks.thinned(belief, "top", job), rng.uniform(0, 4000, (50, 2))
    some, every = (Kriging(model, Search(0)).fit(one, job).predict(targets).estimate for one in (part.samples, picks))
    assert np.abs(some - every).max() > 1 and (part.samples.errors == 0).sum() == (errors == 0).sum()
    np.testing.assert_allclose(some + part.shift.predict(targets).estimate, every, atol=1e-3)
