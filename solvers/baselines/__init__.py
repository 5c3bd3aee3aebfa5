"""The plain methods that the papers' methods are measured against."""
