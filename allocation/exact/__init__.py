"""The proven optimum, and bounds on how far any plan is from it."""

from allocation.exact.solve import certify, exact_front, solve_exact

__all__ = ["certify", "exact_front", "solve_exact"]
