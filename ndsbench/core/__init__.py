"""Data, methods and their results, the rules that choose a parameter, and finding methods by name."""
