"""The ``lookahead`` policy: the allocator plans on forecasts, and rollouts choose among its plans."""

from sim.policies.lookahead.policy import Lookahead

__all__ = ["Lookahead"]
