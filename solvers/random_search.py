from solvers.presets import METHODS

METHOD = METHODS["random"]
