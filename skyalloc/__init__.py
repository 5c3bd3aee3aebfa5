"""Teach and study target allocation."""
