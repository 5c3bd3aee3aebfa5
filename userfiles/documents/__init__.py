"""YAML and JSON documents, read into checked models."""
