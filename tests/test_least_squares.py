import numpy as np
import pytest
from scipy import optimize

from pandalus.least_squares import solve

T = np.linspace(0, 4, 15)
DATA = 3 * np.exp(-0.7 * T) + np.random.default_rng(1).normal(0, 0.2, (20, len(T)))


def decay(x, rows):
    curve = np.exp(-x[:, 1:] * T)
    return x[:, :1] * curve - DATA[rows], np.stack([curve, -x[:, :1] * T * curve], axis=1)


@pytest.mark.parametrize("upper", [[np.inf, np.inf], [2.9, 0.68]])
def test_each_problem_reaches_scipys_minimum(upper):
    found = solve(decay, np.tile([1.0, 0.1], (20, 1)), 0, upper)
    assert found.converged.all()
    for row in range(20):
        theirs = optimize.least_squares(
            lambda x, row=row: decay(x[None], [row])[0][0], [1, 0.1], bounds=(0, upper), ftol=1e-14, xtol=1e-14
        )
        np.testing.assert_allclose(found.parameters[row], theirs.x, rtol=1e-5)


def test_a_problem_that_cannot_start_or_finish_fails_alone():
    start = np.array([[1, 0.1], [np.nan, 0.1], [1, 0.1]])
    assert list(solve(decay, start).converged) == [True, False, True]
    assert not solve(decay, start, iterations=1).converged.any()


def test_equal_bounds_fix_a_parameter():
    found = solve(decay, np.ones((20, 2)), [0, 0.7], [9, 0.7])
    curve = np.exp(-0.7 * T)
    np.testing.assert_allclose(found.parameters[:, 0], DATA @ curve / (curve @ curve), rtol=1e-6)
