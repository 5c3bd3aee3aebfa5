"""Run other libraries' methods under our seed, settings and budget. Each is imported on first use."""
