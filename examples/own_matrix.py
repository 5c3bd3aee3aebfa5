"""Allocate from your own numbers, with no scenario."""

import skyalloc

problem = skyalloc.AllocationProblem.build(
    kill_probability=[[0.9, 0.8, 0.1], [0.85, 0.2, 0.3]],  # a row per shooter
    value=[10, 9, 4],
    stock=[1, 2],
    max_shots=1,
)
for name in ("greedy", "adcqga", "exact"):
    found = skyalloc.allocate(problem, name)
    print(f"{name:7} leaves {found.objective:.2f}, gap {found.gap:.0%}: {problem.pairs(found.plan)}")
