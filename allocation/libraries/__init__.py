"""Other libraries' methods as allocators: pymoo's algorithms, and dimod's samplers."""
