"""Rank the stored runs, test the differences, and word the verdict."""
