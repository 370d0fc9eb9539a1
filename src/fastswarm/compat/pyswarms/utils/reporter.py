import logging
import pprint
from collections.abc import Iterator
from typing import Any


class Reporter:
    """Progress and messages. It writes no file and sets up no logger: the paths are unused."""

    def __init__(
        self, log_path: Any = None, config_path: Any = None, logger: Any = None, printer: Any = None
    ) -> None:
        self.logger, self.printer = logger, printer
        self._bar: Any = None

    def log(self, msg: str, lvl: int = logging.INFO, *args: Any, **kwargs: Any) -> None:
        (self.logger or logging.getLogger(__name__)).log(lvl, msg, *args, **kwargs)

    def print(self, msg: Any, verbosity: int, threshold: int = 0) -> None:
        if verbosity > threshold:
            (self.printer or pprint).pprint(msg)

    def pbar(self, iters: int, desc: str | None = None) -> Iterator[int]:
        from tqdm import trange

        layout = "{l_bar}{bar}| {n_fmt}/{total_fmt}{postfix}"  # the cost must fit in 80 columns
        try:
            with trange(int(iters), desc=desc, bar_format=layout) as self._bar:
                yield from self._bar
        finally:
            self._bar = None

    def hook(self, *args: Any, **kwargs: Any) -> None:
        """Shows values beside the progress bar."""
        if self._bar is not None:
            self._bar.set_postfix(*args, refresh=False, **kwargs)
