from solvers.core.multiobjective import MultiProblem, Points  # noqa: F401
