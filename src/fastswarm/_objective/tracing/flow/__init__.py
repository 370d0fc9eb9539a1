"""Branches, handlers and loops that depend on x.

The function's source is rewritten so that it takes each arm in turn, for the points of a mask.
Points that are not running wait at a label. Where they meet again, their values are merged.
"""
