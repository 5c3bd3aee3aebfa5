from solvers.additions.for_shang import Qicca  # noqa: F401
