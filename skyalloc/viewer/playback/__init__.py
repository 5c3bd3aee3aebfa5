"""Where frames come from, where they are kept and which is on show. Draws nothing."""
