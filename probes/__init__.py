"""Fits the probes that read DINOv2's features. docs/subjects.md says how to run it."""
