"""The theme, drawing and widgets. Lengths are in points: pixels divided by the UI scale."""
