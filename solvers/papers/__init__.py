"""Each paper's method as printed, with its equation numbers. Nothing here imports an addition."""
