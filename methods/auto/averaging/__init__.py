"""Averaging: over the smoothness of the signal, and over the explanations. Start at mixture.py."""
