"""Tell which library an object comes from, what to install, and which packages call a remote service."""

import sys

from solvers.core.errors import SettingError

_QUBO = "dimod dwave-samplers"
_TO_INSTALL = {"pymoo": "pymoo", "dimod": _QUBO, "dwave": _QUBO, "dwave.samplers": _QUBO}
_REMOTE = ("dwave.system", "dwave.cloud", "dwave.plugins", "braket", "hybrid.reference", "hybrid.samplers")


def missing_library(error: BaseException) -> str | None:
    """Return a line that says what to install, if ``error`` is the failed import of a library we support."""
    if isinstance(error, ModuleNotFoundError) and error.name in _TO_INSTALL:
        return f"{error.name} is not installed; run: pip install {_TO_INSTALL[error.name]}"
    return None


def refuse_remote(module: str, name: str) -> None:
    """Raise ``SettingError`` if ``module`` belongs to a package whose samplers run on a remote service."""
    if any(f"{module}.".startswith(f"{package}.") for package in _REMOTE):
        raise SettingError(
            f"'{name}' is for a remote service, and Skyalloc calls none: "
            "use a local sampler, such as dwave.samplers:TabuSampler"
        )


def class_of(found: object) -> type:
    """Return ``found`` if it is a class, and otherwise its class."""
    return found if isinstance(found, type) else type(found)


def is_pymoo_algorithm(found: object) -> bool:
    """Tell whether ``found`` is a pymoo algorithm, as a class or an instance."""
    return _derives_from(found, "pymoo.core.algorithm", "Algorithm")


def is_sampler(found: object) -> bool:
    """Tell whether ``found`` is a dimod sampler, as a class or an instance."""
    return _derives_from(found, "dimod", "Sampler")


def _derives_from(found: object, module: str, base: str) -> bool:
    """A library that is not loaded can have made no object, so this need not load it."""
    return issubclass(class_of(found), getattr(sys.modules.get(module), base, ()))
