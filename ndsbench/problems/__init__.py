"""Test functions with exact derivatives, and noise models."""
