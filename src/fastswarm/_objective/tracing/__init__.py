"""Calling a function once on symbols, so that the core can repeat its arithmetic."""

from . import dispatch, library  # noqa: F401, for the operators of symbols and the rules
