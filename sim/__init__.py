"""Scenarios, threat factors, motion, the engagement over time and recordings. Draws nothing."""
