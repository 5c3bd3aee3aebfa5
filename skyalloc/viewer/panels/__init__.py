"""Panels, charts and controls that several views share. They know no view."""
