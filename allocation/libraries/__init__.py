"""The problem as a QUBO, and dimod's samplers as allocators. pymoo's algorithms are in solvers/libraries."""
