"""Plans without proof: greedy, repair, local search, the controls, and general solvers as allocators."""
