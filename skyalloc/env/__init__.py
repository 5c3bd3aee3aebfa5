"""The learning environments.

Play blue through ``gymnasium.make("skyalloc.env:Skyalloc-v0", scenario=FILE)``, many games at once through
``gymnasium.make_vec``, or both sides through ``parallel_env``.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

try:
    import gymnasium
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError(
        "skyalloc.env needs Gymnasium: install Skyalloc with its extra 'rl', or run 'pip install gymnasium'"
    ) from missing

from sim.scenario.model import Scenario
from skyalloc.env.agents import agent_policy
from skyalloc.env.environment import SkyallocEnv
from skyalloc.env.games import Setup

if TYPE_CHECKING:
    from skyalloc.env.parallel import SkyallocParallelEnv

__all__ = ["SkyallocEnv", "agent_policy", "parallel_env"]

gymnasium.register(
    "Skyalloc-v0",
    "skyalloc.env.environment:SkyallocEnv",
    vector_entry_point="skyalloc.env.vector:SkyallocVectorEnv",
)


def parallel_env(scenario: Scenario | str | Path | None = None, **arguments: Any) -> "SkyallocParallelEnv":
    """Return a PettingZoo parallel environment with the agents ``blue`` and ``red``.

    Args:
        scenario: A path, a bundled name or a ``Scenario``.
        **arguments: The others of ``SkyallocEnv``, except ``red_policy``.

    Raises:
        ModuleNotFoundError: PettingZoo is not installed.
        SettingError: An argument is wrong.
        InputError: The scenario cannot be read, or blue has no missiles in it.
    """
    try:
        from skyalloc.env.parallel import SkyallocParallelEnv
    except ModuleNotFoundError as missing:
        raise ModuleNotFoundError(
            "parallel_env needs PettingZoo: install Skyalloc with its extra 'rl', "
            "or run 'pip install pettingzoo'"
        ) from missing
    return SkyallocParallelEnv(Setup(scenario, **arguments))
