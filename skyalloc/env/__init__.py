"""Play blue through Gymnasium: ``gymnasium.make("skyalloc.env:Skyalloc-v0", scenario=FILE)``."""

try:
    import gymnasium
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError(
        "skyalloc.env needs Gymnasium: install Skyalloc with its extra 'rl', or run 'pip install gymnasium'"
    ) from missing

from skyalloc.env.agents import agent_policy
from skyalloc.env.environment import SkyallocEnv

__all__ = ["SkyallocEnv", "agent_policy"]

gymnasium.register("Skyalloc-v0", "skyalloc.env.environment:SkyallocEnv")
