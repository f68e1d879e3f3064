"""The setting and its rates, the adversaries, exact worst cases, and the optimum. See docs/theory.md."""
