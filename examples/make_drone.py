# examples/make_drone.py
import numpy as np

t = np.arange(300) / 10
height = 10 + 10 * np.tanh((t - 8) / 3) - 6 * np.exp(-(((t - 21) / 2.5) ** 2))
height += np.random.default_rng(0).normal(0, 0.1, t.size)
height[t >= 15] += 2  # the altimeter is set anew
height[45] += 4  # a wild reading
height[250:253] = -999  # the logger's mark for no reading
header = "# Simulated: a drone's altimeter\ntime (s),height (m)"
np.savetxt("examples/drone.csv", np.column_stack([t, height]), "%.2f", ",", header=header, comments="")
