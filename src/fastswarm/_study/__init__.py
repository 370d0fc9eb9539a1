"""Comparing methods over many problems and seeds."""
