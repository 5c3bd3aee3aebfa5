"""The versions that a result may depend on."""

import platform
from importlib.metadata import PackageNotFoundError, version

_PACKAGES = ("skyalloc", "numpy", "scipy", "numba", "highspy", "shapely")


def describe_environment() -> dict[str, str]:
    """Return the version of each package that computes, with Python's and the kind of computer."""
    return {
        **{package: _version(package) for package in _PACKAGES},
        "python": platform.python_version(),
        "system": f"{platform.system()} {platform.machine()}",
    }


def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:  # main.py also runs from a checkout that was never installed
        return "unknown"
