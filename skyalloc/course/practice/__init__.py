"""Lessons, exercises, hints, marks, flown plans and a student's progress."""
