from solvers.tracking import DEFAULT_MOMENTS, track  # noqa: F401
