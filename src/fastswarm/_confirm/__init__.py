"""Tests of second-hand values: those that the user's function, as it is now, did not just give.

They come from a compiled copy, from a file, or from another process. Four rules hold for them all.

1. They are tested by values. What cannot be seen of the user's code or data is never taken to be
   unchanged.
2. The answer is always among the points tested, with its outputs.
3. A difference is mended if it can be, and else the run is refused or flagged.
4. The tests cost a small share of the run, which for a costly model is about one evaluation.
"""
