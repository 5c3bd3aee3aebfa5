"""Policies, which choose a side's targets and moments of launch."""
