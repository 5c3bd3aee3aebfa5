"""The batch folder: the design of a study, and its runs as they finish."""
