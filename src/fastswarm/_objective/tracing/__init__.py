"""Calling a function once on symbols, so that the core can repeat its arithmetic."""
