"""Recordings of an engagement, and its exports."""

from sim.recording.file import Recorder, Recording, open_recording

__all__ = ["Recorder", "Recording", "open_recording"]
