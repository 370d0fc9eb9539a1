"""Evaluation in other threads and processes."""
