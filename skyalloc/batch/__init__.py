"""Run many allocators on many instances and seeds, and say which is better and how sure that is."""
