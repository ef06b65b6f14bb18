"""A result in the project: its group, styles and settings, and the run that made it."""
