"""Causal differentiators, which `ndsbench.stream` runs. Each file named after a method holds that method.

Inside a filter the unit of time is one step, so that nothing depends on the user's units; `lag` is the delay in steps.
The methods share `base` (a filter whose `update` is its `run`), `history` (the last samples, with gaps bridged),
`fir` (fixed weights on those) and `integrators` (the model behind `kalman` and `auto`).
"""
