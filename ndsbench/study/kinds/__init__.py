"""The kinds of study, one to a file. Each is a `Kind`, and the design, the plan and the runner branch on none."""
