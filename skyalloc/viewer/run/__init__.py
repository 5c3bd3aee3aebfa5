"""The scenario on show, its timeline and its recording. Draws nothing."""
