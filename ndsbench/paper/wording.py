"""Numbers as they stand in a sentence."""

import math

import numpy as np


def rounded_up(miss: float) -> str:
    """A difference as text, rounded up to three decimals so that it is never zero."""
    return f"{np.floor(miss * 1000 + 1) / 1000:.3f}"


def exponent_text(value: float) -> str:
    """An exponent such as μ, s or p as text, with four digits at most, or "∞"."""
    return f"{value:.4g}".replace("inf", "∞")


def power_of_ten(delta: float) -> str:
    """A power of ten as text, such as "1e-4"."""
    return f"1e{round(math.log10(delta))}"
