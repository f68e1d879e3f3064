"""Recovery from noisy point samples: worst cases, the optimum, and bounds on the true derivative.

All modules share this notation:

    r                  the order of the derivative
    m, L               the class is |f^(m)| ≤ L, with m > r
    δ, σ               the noise is within δ, or is independent and Gaussian with deviation σ
    x                  the point at which f^(r) is wanted
    v_i                the offset t_i - x of a node, which is a distinct sample point
    w_i                a linear method's weights: its estimate is Σ w_i y_i
    K                  their Peano kernel
    bias               L ∫|K|, the largest error on exact data
    noise term         the noise's part of the error: δ ‖w‖_1, or σ ‖w‖_2
    witness            a function of the class and a noise at which an error is attained
    fooling function   one of the class whose samples could be noise alone, so that no method can tell it from 0
    half-wave          half the wavelength of the fastest oscillation in the class that is as large as the noise
    lattice, sites     an even grid that holds the nodes, perhaps with holes; and its points

Where to read:

    the problem              setting, which is a model on a grid; bound, splines
    the certificate          peano; every guarantee comes from it, whatever found the weights
    a method's worst case    worst_case and response, or else search
    its best parameter       parameter_scan finds it; tuning gives its guarantee
    the best weights         window, program, space and interior_point; then weights
    on a whole grid          estimator; for long grids sliding and anchors; optimal serves the method of that name
    the best possible        optimum; planning inverts it
    bounds from data         enclosure; then tightening and contradiction
"""
