from skyalloc.optimize import minimize  # noqa: F401
