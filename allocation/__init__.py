"""The assignment problem as matrices: objective, heuristics, exact solver and instance files."""
