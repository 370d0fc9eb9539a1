"""The base of the benchmark functions, by which a run knows one without importing them."""

from .. import _core


class BuiltIn:
    _has_several_values = False

    def _evaluator(self, dimension: int) -> _core.Evaluator:
        raise NotImplementedError
