"""Recovery of a partial derivative from noisy Chebyshev coefficients in two variables, with the error in C.

Every term T_k(x) T_j(y) has its largest derivative at the corner (1, 1). So the formulas of `theory.coefficients`,
whose notation this shares, hold with the pair (k, j) as the index, and with products for the gains and the weights:

    d_kj = d_k^(r1) d_j^(r2),    w_kj = max(1, k)^-μ1 max(1, j)^-μ2

    the problem              setting, adversaries, bound
    a method's worst case    worst_case
    the best possible        optimum
    the infinite sums        products
"""
