"""`make pictures`: draw the picture of the tutorial on real time."""

import numpy as np
from matplotlib.figure import Figure
from pictures import BAND, BLUE, GREY, ORANGE, draw, panels

import ndsbench as nds

STEP, COUNT, LIMIT, DELAY = 0.001, 2 * np.pi / 4096, 50, 0.003
ENCODER = nds.SampleSetting(t=STEP * np.arange(100), smoothness=2, limit=LIMIT, delta=COUNT / 2)
METHODS = {"first-order": GREY, "kalman": ORANGE, "optimal": BLUE}


def encoder() -> Figure:
    figure, (left, right) = panels(2)
    delays = np.arange(9)
    for name, colour in METHODS.items():
        errors = [nds.worst_case(name, ENCODER, delay=delay * STEP).upper for delay in delays]
        left.plot(delays, errors, "o-", color=colour, markersize=3.5)
        left.annotate(name, (delays[-1], errors[-1]), (5, -3), textcoords="offset points", color=colour)
    left.set(title="The guarantee, each filter at its best", xlabel="delay (ms)", ylabel="error (rad/s)")
    left.set(xlim=(-0.3, 10.2), xticks=delays[::2], ylim=(0, 0.6))

    t = STEP * np.arange(2000)
    angle = COUNT * np.round(0.5 * np.sin(10 * t) / COUNT)
    optimal = nds.stream("optimal", step=STEP, limit=LIMIT, delta=COUNT / 2, delay=DELAY)
    guarantee = nds.worst_case(optimal, ENCODER).upper
    shown = t >= 1.3
    right.fill_between(t[shown], -guarantee, guarantee, **BAND | {"alpha": 0.12}, label="guaranteed")
    for name, live, colour in ("optimal", optimal, BLUE), ("auto", nds.stream(step=STEP, delay=DELAY), "black"):
        error = live.run(angle) - 5 * np.cos(10 * (t - DELAY))
        right.plot(t[shown], error[shown], color=colour, linewidth=0.7, label=name)
    right.set(title="The error on one motion, 3 ms late", xlabel="time (s)", ylim=(-0.36, 0.47))
    right.legend(loc="upper center", ncols=3, frameon=False, borderpad=0, borderaxespad=0.2, columnspacing=1)
    return figure


if __name__ == "__main__":
    draw(encoder)
