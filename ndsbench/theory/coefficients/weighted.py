"""The worst case of a linear method in weighted L2.

In an orthonormal basis the error is Ax + By, with A = (D - Λ) diag(w), B = δΛ, ‖x‖_s ≤ 1 and ‖y‖_p ≤ 1. By
duality its largest norm is

    max over unit v of  ‖Aᵀv‖_s′ + ‖Bᵀv‖_p′

Each norm is bounded by a power of a quadratic form, with equality for exponent 2; `forms` maximises the pair. A
power iteration from there (Boyd 1974) gives the witness.

The basis is T_0, T_1, …. Outputs that are not polynomials add rows for their remainders; see `projection`.
"""

import math
from operator import attrgetter
from typing import NamedTuple, final

import numpy as np

from ...common.types import Array
from ...series.bases import scale_rows
from ..norms import TINY, class_weights, conjugate, maximizer, norm, normalized
from .bound import RESOLUTION, Bound, Witness, witnessed
from .forms import Maximum, Term, maximize
from .gains import tail, terms_needed
from .matrices import Operator, dense, joined, scaled_derivative, with_rows
from .projection import Projection, project, terms_enough
from .response import Columns, Response
from .setting import Setting

MOST_TERMS = 1 << 16

# Tolerances. All empirical.
_BRACKET_TOLERANCE = 1e-3  # unless s = p = 2, more digits would not narrow the bracket
_EIGENVALUE_SHARE = 0.25  # of the tolerance
_POWER_TOLERANCE = 1e-5
_MOST_POWER_STEPS = 60

# The cut of the tail. Both empirical.
_CUT_MARGIN = 8
_TAIL_OVER_BIAS = 4  # a good method's bias is taken for truncation's over this

# The projection of outputs that are not series. Both empirical.
_FIRST_PROJECTED = 512  # polynomials
_PRODUCT_SLACK = 20  # times the tolerance: the bound on it is pessimistic, and a longer projection is costly

# Hölder's bounds by quadratic forms.
_HIGHEST_POWER = 200.0  # stands for the maximum norm, which it bounds
_LEAST_REFERENCE = 1e-100  # keeps its negative powers finite
_WORTH_REFITTING = 1.02  # a ratio of the ends; empirical
_COLUMNS_SHARE = 0.5  # in a refitted reference vector; empirical


class _Cut(NamedTuple):
    """How many columns A keeps, and a bound on what the others add to ‖Aᵀv‖_s′."""

    terms: int
    beyond: float


class _Ascent(NamedTuple):
    """Where the power iteration ended: a witness, and the unit vector along its error."""

    witness: Witness
    direction: Array


@final
class WeightedCase:
    """The worst case in L2 of the method with this response, or of the filter with these factors φ_k.

    With `interpolated`, outputs that are not series are replaced by their interpolants. That is quick, and good
    enough for `estimate`, but it bounds nothing.
    """

    def __init__(
        self, source: Response | Array, setting: Setting, tolerance: float = RESOLUTION, *, interpolated: bool = False
    ) -> None:
        self.setting = setting
        self._is_quadratic = setting.s == setting.p == 2
        self._tolerance = tolerance if self._is_quadratic else _BRACKET_TOLERANCE
        self._uncertainty = 0.0  # of the square of any error, as A and B give it
        if not isinstance(source, Response):
            self._from_filter(source)
        elif interpolated or source.degree is not None:
            self._from_series(source.in_basis())
        else:
            self._from_curves(source)

    def estimate(self) -> float:
        """The upper bound without a witness, which is enough for comparing parameters."""
        return self._relaxation(self._bias.column_norms, self._noise.column_norms).upper

    def bound(self) -> Bound:
        """The worst case, with its witness."""
        upper, vector = self._relaxation(self._bias.column_norms, self._noise.column_norms)
        starts = [vector]
        if not self._is_quadratic:  # the iteration may end at a local maximum
            others = self._starts()
            starts += [*others.T, others.sum(axis=1)]
        best = max(map(self._power_iteration, starts), key=attrgetter("witness.error"))

        has_references = max(self.setting.s, self.setting.p) > 2
        if has_references and upper > _WORTH_REFITTING * best.witness.error:
            bias_reference = _refitted_reference(self._bias, best.direction)
            noise_reference = _refitted_reference(self._noise, best.direction)
            upper = min(upper, self._relaxation(bias_reference, noise_reference).upper)

        witness = best.witness
        if self._uncertainty:
            witness = witness._replace(error=math.sqrt(max(witness.error**2 - self._uncertainty, 0.0)))
            upper = math.sqrt(upper**2 + self._uncertainty)
        return witnessed(witness, upper)

    def _from_filter(self, factors: Array) -> None:
        order = self.setting.order
        self._cut = _cut_after(self.setting, factors.size, factors.size, self._tolerance)
        terms = self._cut.terms
        dropped = np.r_[1 - factors, np.ones(terms - factors.size)]
        self._bias = scaled_derivative(self._weights * dropped, order, terms)
        self._noise = scaled_derivative(self.setting.delta * factors, order, terms)

    def _from_series(self, series: Columns) -> None:
        rows, given = series.output.shape
        self._cut = _cut_after(self.setting, given, rows, self._tolerance)
        self._set_operators(series)

    def _from_curves(self, response: Response) -> None:
        """Set A and B from outputs that are not series, by a short projection that is lengthened if they are rough."""
        setting = self.setting
        given = response.n + 1
        least = _fewest_terms(setting, given)
        projection = project(response, setting, max(least, _FIRST_PROJECTED))
        column_norms = norm(projection.series.defect, 2) * class_weights(setting.mu, given)
        bias = max(float(column_norms.max()), _typical_bias(setting, given, least))
        needed = terms_needed(setting, projection.terms, bias, MOST_TERMS, self._tolerance)
        self._from_projection(projection, needed)
        if projection.terms < needed:
            allowed = _PRODUCT_SLACK * self._tolerance * self.estimate() ** 2
            longer = terms_enough(projection, setting, allowed, needed)
            if longer > projection.terms:
                self._from_projection(project(response, setting, longer), needed)

    def _from_projection(self, projection: Projection, needed: int) -> None:
        """Set A and B from a projection of the outputs.

        The remainders are orthogonal to the columns of the tail only as far as the projection goes. If that is as far
        as is `needed`, the tail is cut there. Otherwise its product with the remainders is left out of A and B, and
        counted as uncertainty.
        """
        setting = self.setting
        given = projection.remainder.shape[1]
        self._uncertainty = projection.quadrature_error
        if projection.terms >= needed:
            self._cut = _Cut(projection.terms, beyond=tail(setting, projection.terms))
        else:
            self._cut = _cut_after(setting, given, projection.terms, self._tolerance)
            self._uncertainty += projection.tail_product
        self._set_operators(projection.series)
        self._bias = with_rows(self._bias, -projection.remainder * self._weights[:given])
        self._noise = with_rows(self._noise, setting.delta * projection.remainder)

    def _set_operators(self, series: Columns) -> None:
        given = series.output.shape[1]
        terms = self._cut.terms
        seen = dense(series.defect * self._weights[:given], terms)
        unseen = scaled_derivative(self._weights * (np.arange(terms) >= given), self.setting.order, terms)
        self._bias = joined(seen, unseen)
        self._noise = dense(self.setting.delta * series.output, terms)

    @property
    def _weights(self) -> Array:
        return class_weights(self.setting.mu, self._cut.terms)

    def _relaxation(self, bias_reference: Array, noise_reference: Array) -> Maximum:
        """An upper bound on the worst case: the maximum over v, with each norm bounded by a quadratic form."""
        bias = _norm_bound(self._bias, conjugate(self.setting.s), bias_reference, self._cut.beyond)
        noise = _norm_bound(self._noise, conjugate(self.setting.p), noise_reference, 0.0)
        return maximize(bias, noise, self._starts(), _EIGENVALUE_SHARE * self._tolerance)

    def _starts(self) -> Array:
        """Starting vectors v: the largest column of each parity, and the sum of all columns, of both operators."""
        starts = []
        for operator in (self._bias, self._noise):
            k = np.arange(operator.column_norms.size)
            for parity in (0, 1):
                largest = (operator.column_norms * (k % 2 == parity)).argmax()
                starts.append(operator.apply((k == largest).astype(float)))
            starts.append(operator.apply(np.ones(k.size)))
        return np.column_stack([normalized(v, 2) for v in starts if v.any()])

    def _power_iteration(self, direction: Array) -> _Ascent:
        """Take the x and y that are worst along v, then v along Ax + By, and so on. The error never falls."""
        error = 0.0
        for _ in range(_MOST_POWER_STEPS):
            x = maximizer(self._bias.transpose(direction), self.setting.s)
            y = maximizer(self._noise.transpose(direction), self.setting.p)
            total = self._bias.apply(x) + self._noise.apply(y)
            previous = error
            error = float(norm(total, 2))
            direction = total / (error or 1.0)
            if error <= previous * (1 + _POWER_TOLERANCE):
                break
        return _Ascent(Witness(error, self._weights * x, -self.setting.delta * y), direction)


def _fewest_terms(setting: Setting, given: int) -> int:
    return 2 * (given + setting.order) + _CUT_MARGIN


def _cut_after(setting: Setting, given: int, rows: int, tolerance: float) -> _Cut:
    """The cut for outputs that are polynomials of fewer than `rows` terms."""
    least = max(_fewest_terms(setting, given), rows + 1)
    if setting.order == 0 and setting.s <= 2:  # later columns are orthogonal to all else, and smaller than the last
        return _Cut(least, beyond=0.0)
    terms = terms_needed(setting, least, _typical_bias(setting, given, least), MOST_TERMS, tolerance)
    return _Cut(terms, beyond=tail(setting, terms))


def _typical_bias(setting: Setting, given: int, highest_degree: int) -> float:
    """About the least bias of a good method. It decides only where the tail is cut."""
    return max(tail(setting, given), tail(setting, min(setting.degree, highest_degree) + 1)) / _TAIL_OVER_BIAS


def _norm_bound(operator: Operator, q: float, reference: Array, beyond_cut: float) -> Term:
    """A bound on ‖z‖_q for z = Mᵀv and unit v, by the quadratic form Σ factors_k z_k².

        q ≥ 2    |z_k|^q ≤ ‖column k‖^(q-2) z_k²             by Cauchy–Schwarz
        q < 2    ‖z‖_q² ≤ ‖g‖_q^(2-q) Σ g_k^(q-2) z_k²       by Hölder, for any positive reference vector g

    The second is an equality for g = |z|. `beyond_cut` bounds the ℓ_q norm of the entries of z that were cut.
    """
    q = min(q, _HIGHEST_POWER)
    scale = max(float(operator.column_norms.max()), beyond_cut, TINY)
    if q >= 2:
        factors = (operator.column_norms / scale) ** (q - 2)
    else:
        factors = np.maximum(normalized(reference, q), _LEAST_REFERENCE) ** (q - 2) * (operator.column_norms > 0)

    def form(vectors: Array) -> Array:
        return operator.apply(scale_rows(operator.transpose(vectors) / scale, factors)) / scale

    if q == 2:
        diagonal = (operator.row_norms / scale) ** 2
    else:
        diagonal = np.zeros_like(operator.row_norms)
    return Term(form, diagonal, scale, inner=min(q / 2, 1), offset=(beyond_cut / scale) ** q, outer=1 / q)


def _refitted_reference(operator: Operator, direction: Array) -> Array:
    """A reference vector for Hölder's bound, near |Mᵀv| for the witness's v.

    The column norms keep it from vanishing where another v matters.
    """
    along_witness = normalized(operator.transpose(direction), 2)
    return np.hypot(along_witness, _COLUMNS_SHARE * normalized(operator.column_norms, 2))
