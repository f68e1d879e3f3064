# examples/make_cart.py
import numpy as np

t = np.linspace(0, 2, 201)
position = np.round(np.sin(4 * t) / 0.02) * 0.02
header = "# Simulated: sin 4t, rounded to 0.02\ntime (s),position (m)"
np.savetxt("examples/cart.csv", np.column_stack([t, position]), "%.2f", ",", header=header, comments="")
