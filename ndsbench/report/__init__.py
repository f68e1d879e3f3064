"""Stored results in; tables, figures and pages out. Nothing here runs a method."""
