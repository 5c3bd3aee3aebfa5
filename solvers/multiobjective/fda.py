from solvers.problems.fda import FDA, MOMENTS_PER_UNIT  # noqa: F401
