"""Penalised B-splines: an engine that methods share, and no method itself.

`bspline` has the banded kernels, and `smoother` the fits to one set of samples, with their likelihoods and posteriors.
"""
