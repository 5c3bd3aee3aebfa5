"""Work that is done in the background. Nothing here imports pygame."""
