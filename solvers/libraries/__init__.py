"""Run other libraries' methods under our seed, settings and budget. No library is imported until it is used."""
