"""Choosing: the explanations that the readings support, and the weight of each. Start at search.py."""
