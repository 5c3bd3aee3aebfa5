"""Read the matrix out of one table: its headers, its margins, which way it lies, and its probabilities."""
