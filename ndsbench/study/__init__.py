"""A study: its description, running it, and its stored results. See docs/studies.md."""
