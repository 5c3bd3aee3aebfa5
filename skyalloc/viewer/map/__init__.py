"""The map: its camera, and the layers drawn on it."""
