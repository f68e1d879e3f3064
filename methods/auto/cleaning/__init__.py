"""Cleaning: from the rows of a record to independent readings at distinct times. Start at readings.py."""
