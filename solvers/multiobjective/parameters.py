from solvers.additions.for_shang import QiccaParameters  # noqa: F401
from solvers.presets import qicca_parameters as configure  # noqa: F401
