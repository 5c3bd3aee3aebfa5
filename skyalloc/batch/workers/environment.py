"""The versions that a result may depend on."""

import platform
from functools import cache
from importlib.metadata import PackageNotFoundError, version

import skyalloc

_PACKAGES = ("numpy", "scipy", "numba", "highspy", "shapely")


@cache
def _versions() -> dict[str, str]:
    return {package: _version(package) for package in _PACKAGES}


def describe_environment() -> dict[str, str]:
    """Return the version of each package that computes, with Python's and the kind of computer."""
    return {
        "skyalloc": skyalloc.__version__,
        **_versions(),
        "python": platform.python_version(),
        "system": f"{platform.system()} {platform.machine()}",
    }


def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "unknown"
