import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from krigwell.core.variography.text import parse_model

REFERENCE = Path(__file__).parents[2] / "reference" / "variography" / "structures.csv"
MODELS = {
    "nugget": "nugget(2)",
    "spherical": "spherical(2, 100)",
    "exponential": "exponential(2, 100)",
    "gaussian": "gaussian(2, 100)",
    "matern_0.8": "matern(2, 100, 0.8)",
    "matern_1.5": "matern(2, 100, 1.5)",
    "matern_2.5": "matern(2, 100, 2.5)",
    "linear": "linear(2)",
    "power": "power(2, 1.3)",
    "hole": "hole(2, 100)",
    "cyclic": "cyclic(2, 100)",
    "paddington": "paddington(2, 100, 0.5, 70)",
    "nested": "nugget(0.1) + spherical(2, 300, minor=120, azimuth=30) + exponential(1, 600, minor=300, azimuth=100)",
    "dipping": "spherical(2, 500, minor=250, vertical=100, azimuth=120, dip=25)",
}


@pytest.mark.parametrize("name", MODELS)
def test_agrees_with_gstat(name):
    expected = pd.read_csv(REFERENCE).query("name == @name")
    model, lags = parse_model(MODELS[name]), expected[["x", "y", "z"]].to_numpy()
    np.testing.assert_allclose(model.gamma(lags), expected["gamma"], rtol=1e-8)
    np.testing.assert_allclose(model.gamma_between(lags + 5, np.full((1, 3), 5.0))[:, 0], expected["gamma"], rtol=1e-8)
    np.testing.assert_allclose(model.scaled(3).gamma(lags), 3 * expected["gamma"], rtol=1e-8)
    assert model.gamma(np.zeros((1, 3))) == 0


@pytest.mark.parametrize(
    ("text", "distance", "expected"),
    [
        ("nugget(2)", 1e-9, 2),
        ("spherical(2, 100)", 50, 1.375),
        ("spherical(2, 100)", 101, 2),
        ("exponential(2, 100)", 100, 2 - 2 * math.exp(-3)),
        ("gaussian(2, 100)", 50, 2 - 2 * math.exp(-0.75)),
        ("matern(2, 100, 0.5)", 50, 2 - 2 * math.sqrt(0.05)),
        ("matern(2, 100, 3.7)", 100, 1.9),
        ("linear(2)", 7, 14),
        ("power(2, 1.5)", 4, 16),
        ("hole(2, 100)", 150, 2 + 4 / (3 * math.pi)),
        ("cyclic(2, 100)", 50, 4),
        ("cyclic(2, 100, 25)", 50, 2 + 2 * math.exp(-2)),
        ("paddington(2, 100, 1, 100, 25)", 50, 1.375 + 1 + math.exp(-2)),
        ("spherical(2, 400, minor=100, azimuth=0)", 50, 1.375),
        ("cyclic(2, 400, minor=100, azimuth=0)", 50, 4),
    ],
)
def test_closed_forms_to_the_east(text, distance, expected):
    assert parse_model(text).gamma(np.array([distance, 0.0])) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("name", [name for name in MODELS if name not in ("nugget", "linear", "power")])
def test_the_fast_covariance_is_the_sill_less_gamma(name):
    structure, distance = parse_model(MODELS[name]).structures[0], np.linspace(0, 700, 50)
    expected = (structure.variance - structure.gamma(distance)) / 4
    np.testing.assert_allclose(structure.covariance(distance**2, 4.0), expected, atol=1e-14)


def test_a_slowly_decaying_cosine_is_doubted():
    model = parse_model("cyclic(1, 100, decay=12)")
    assert not model.doubts(2)
    assert "at most 9.18881" in model.doubts(3)[0]
