"""Scenarios: the model, the rules that a valid one keeps, its file and schema, and the generator."""
