import numpy as np

from krigwell.core import batched


def systems(size=7, count=5):
    roots = np.random.default_rng(0).normal(size=(count, size, 2 * size))
    return roots @ roots.transpose(0, 2, 1)


def test_it_solves_as_lapack_does():
    matrices, sides = systems(), np.random.default_rng(1).normal(size=(5, 7, 3))
    factors = matrices.transpose(1, 2, 0).copy()
    assert not batched.cholesky(factors).any()
    solved = batched.solve(factors, sides.transpose(1, 2, 0).copy())
    np.testing.assert_allclose(solved.transpose(2, 0, 1), np.linalg.solve(matrices, sides), rtol=1e-10)


def test_an_indefinite_matrix_is_named_and_spoils_no_other():
    matrices = systems()
    matrices[2, 3, 3] = -1
    factors = matrices.transpose(1, 2, 0).copy()
    assert batched.cholesky(factors).tolist() == [False, False, True, False, False]
    assert np.isfinite(factors).all()
    np.testing.assert_allclose(np.tril(factors[:, :, 3]), np.linalg.cholesky(matrices[3]), rtol=1e-10)
