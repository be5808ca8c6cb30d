"""Correlated variables as a function of independent standard normal ones (the Nataf model)."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from pitwatch.methods.arrays import Floats
from pitwatch.methods.reliability.variables import Lognormal, Normal, Variable, standard_quadrature

LimitState = Callable[[Floats], ArrayLike]
"""Takes rows of values, shape (points, variables), and returns a margin for each. Below zero is failure."""

HERMITE_TERMS = 30


class Joint:
    """Variables and their correlation matrix. A plain number is a fixed value."""

    def __init__(self, variables: Sequence[Variable | float], correlation: ArrayLike | None = None) -> None:
        self.variables = tuple(variables)
        self.means = np.array(
            [each.mean if isinstance(each, Variable) else each for each in variables], float
        )
        if not np.isfinite(self.means).all():
            raise ValueError("a fixed value must be a finite number")
        columns = {index: each for index, each in enumerate(variables) if isinstance(each, Variable)}
        self.random = np.array(list(columns), np.int64)
        self._marginals = list(columns.values())
        matrix = _checked(correlation, len(self.variables))[np.ix_(self.random, self.random)]
        self.factor = _normal_factor(self._marginals, matrix)
        """Lower Cholesky factor L: the variables' own standard normals are z = L u."""

        self._offset, self._scale = self.means.copy(), np.zeros((self.dimension, len(self.variables)))
        self._is_log = np.array([isinstance(each, Lognormal) for each in variables], bool)
        self._bounded = []
        for row, (column, each) in enumerate(columns.items()):
            normal = each.logarithm if isinstance(each, Lognormal) else each
            if isinstance(normal, Normal):
                self._offset[column], self._scale[row, column] = normal.mean, normal.sd
            else:
                self._bounded.append((row, column, each))

    @property
    def dimension(self) -> int:
        """The number of variables that are not fixed."""
        return len(self.random)

    def from_correlated(self, z: Floats) -> Floats:
        """Rows of every variable's value, from rows of correlated standard normals."""
        values = z @ self._scale + self._offset
        np.exp(values, out=values, where=self._is_log)
        for row, column, variable in self._bounded:
            values[:, column] = variable.from_standard(z[:, row])
        return values

    def values(self, u: Floats) -> Floats:
        """Rows of every variable's value, from rows of independent standard normals."""
        return self.from_correlated(u @ self.factor.T)


def margins(limit_state: LimitState, values: Floats) -> Floats:
    """Evaluates the limit state, and raises ValueError unless it gives one margin for each row."""
    result = np.asarray(limit_state(values), float)
    if result.shape != (len(values),):
        raise ValueError(
            f"the limit state returned shape {result.shape} for {len(values)} points; "
            "it must return one margin for each row, so read variable i as x[:, i]"
        )
    return result


def correlation_range(first: Variable, second: Variable) -> tuple[float, float]:
    """The least and greatest correlation that variables of these shapes can have."""
    series = _hermite_series(first) * _hermite_series(second)
    return float(polyval(-1.0, series)), float(polyval(1.0, series))


def attainable_correlation(
    first: Variable | float, second: Variable | float, wanted: float, share: float
) -> float:
    """The wanted correlation, limited to that share of the range that the two distributions allow."""
    if not (wanted and isinstance(first, Variable) and isinstance(second, Variable)):
        return wanted
    least, greatest = correlation_range(first, second)
    return min(max(wanted, share * least), share * greatest)


def _checked(correlation: ArrayLike | None, size: int) -> Floats:
    matrix = np.eye(size) if correlation is None else np.asarray(correlation, float)
    if matrix.shape != (size, size):
        raise ValueError(f"the correlation matrix has shape {matrix.shape}; it must be {size} by {size}")
    if not (
        np.allclose(matrix, matrix.T) and np.allclose(np.diag(matrix), 1) and (abs(matrix) <= 1 + 1e-12).all()
    ):
        raise ValueError("the correlation matrix must be symmetric, within -1 to 1, with 1 on its diagonal")
    return matrix


def _normal_factor(marginals: Sequence[Variable], correlation: Floats) -> Floats:
    normal = np.eye(len(marginals))
    for i, j in np.argwhere(np.triu(correlation, 1)):
        normal[i, j] = normal[j, i] = _normal_correlation(
            marginals[i], marginals[j], float(correlation[i, j])
        )
    try:
        return np.linalg.cholesky(normal).astype(float)
    except np.linalg.LinAlgError:
        raise ValueError(
            "the correlation matrix is not positive definite: its entries contradict each other; weaken them"
        ) from None


@lru_cache(maxsize=256)
def _normal_correlation(first: Variable, second: Variable, wanted: float) -> float:
    """By Mehler's formula the variables' correlation is a rising power series in that of their normals."""
    least, greatest = correlation_range(first, second)
    if abs(wanted) == 1 or not least < wanted < greatest:
        raise ValueError(
            f"{first} and {second} cannot have a correlation of {wanted:g}; "
            f"it must lie strictly between {least:.4g} and {greatest:.4g}"
        )
    series = _hermite_series(first) * _hermite_series(second)
    low, high = -1.0, 1.0
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if polyval(middle, series) < wanted else (low, middle)
    return middle


def _hermite_series(variable: Variable) -> Floats:
    """Coefficients of the standardised variable in orthonormal Hermite polynomials."""
    nodes, weights = standard_quadrature()
    values = variable.from_standard(nodes)
    weighted = weights * (values - weights @ values)
    series = np.zeros(HERMITE_TERMS)
    previous, current = np.ones_like(nodes), nodes
    for order in range(1, HERMITE_TERMS):
        series[order] = weighted @ current
        previous, current = current, (nodes * current - math.sqrt(order) * previous) / math.sqrt(order + 1)
    return series / np.linalg.norm(series)
