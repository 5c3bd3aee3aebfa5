from solvers.papers.shang_2013.metrics import hypervolume  # noqa: F401
