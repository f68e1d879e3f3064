"""Large matrices given by their action, so that the columns of a long tail need not be stored."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ...common.types import Array
from ...series.bases import padded, scale_rows
from ..norms import norm
from .gains import log_gains
from .operators import differentiated, transposed

_EXACT_COLUMNS = 128  # beyond these, the asymptotic bound on ‖T_k^(r)‖ is sharp enough


class Operator(NamedTuple):
    """A matrix M, given by its products with vectors and by the norms of its columns and rows."""

    apply: Callable[[Array], Array]  # x ↦ Mx
    transpose: Callable[[Array], Array]  # v ↦ Mᵀv
    column_norms: Array  # or upper bounds on them
    row_norms: Array  # or lower bounds on them


def scaled_derivative(factors: Array, order: int, rows: int) -> Operator:
    """The operator D^r diag(factors), padded with zeros to `rows` rows."""
    gains = np.exp(log_gains(order, "L2", np.arange(float(factors.size))))
    gains[:_EXACT_COLUMNS] = _exact_gains(order)[: factors.size]
    if order == 0:
        row_norms = padded(np.abs(factors), rows)
    else:
        row_norms = np.zeros(rows)
    return Operator(
        apply=lambda x: differentiated(padded(scale_rows(x, factors), rows), order),
        transpose=lambda v: scale_rows(transposed(v[: factors.size], order), factors),
        column_norms=gains * np.abs(factors),
        row_norms=row_norms,
    )


def dense(matrix: Array, rows: int) -> Operator:
    """A stored matrix as an operator, padded with zeros to `rows` rows."""
    return Operator(
        apply=lambda x: padded(matrix @ x, rows),
        transpose=lambda v: matrix.T @ v[: len(matrix)],
        column_norms=norm(matrix, 2),
        row_norms=padded(norm(matrix.T, 2), rows),
    )


def joined(head: Operator, rest: Operator) -> Operator:
    """The operator whose first columns are those of `head`, and whose others are those of `rest`, which is 0 there."""
    head_columns = head.column_norms.size
    columns = rest.column_norms.size
    return Operator(
        apply=lambda x: head.apply(x[:head_columns]) + rest.apply(x),
        transpose=lambda v: padded(head.transpose(v), columns) + rest.transpose(v),
        column_norms=padded(head.column_norms, columns) + rest.column_norms,
        row_norms=np.hypot(head.row_norms, rest.row_norms),
    )


def with_rows(operator: Operator, extra: Array) -> Operator:
    """The operator with these rows below its own. They are zero beyond the columns that they have."""
    rows = operator.row_norms.size
    columns = operator.column_norms.size
    return Operator(
        apply=lambda x: np.concatenate([operator.apply(x), extra @ x[: extra.shape[1]]]),
        transpose=lambda v: operator.transpose(v[:rows]) + padded(extra.T @ v[rows:], columns),
        column_norms=np.hypot(operator.column_norms, padded(norm(extra, 2), columns)),
        row_norms=np.r_[operator.row_norms, norm(extra.T, 2)],
    )


@cache
def _exact_gains(order: int) -> Array:
    return norm(differentiated(np.eye(_EXACT_COLUMNS), order), 2)
