"""Benchmarks: `tracked` runs under asv; the others are scripts, run by make."""
