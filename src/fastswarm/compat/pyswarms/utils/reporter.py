from __future__ import annotations

import logging
import pprint
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...._support.types import FilePath, UserValue

if TYPE_CHECKING:
    from tqdm import tqdm


class Reporter:
    """Progress and messages. It writes no file and sets up no logger: the paths are unused."""

    def __init__(
        self,
        log_path: FilePath | None = None,
        config_path: FilePath | None = None,
        logger: logging.Logger | None = None,
        printer: pprint.PrettyPrinter | None = None,
    ) -> None:
        self.logger, self.printer = logger, printer
        self._bar: tqdm | None = None

    def log(self, msg: str, lvl: int = logging.INFO, *args: object, **kwargs: UserValue) -> None:
        (self.logger or logging.getLogger(__name__)).log(lvl, msg, *args, **kwargs)

    def print(self, msg: object, verbosity: int, threshold: int = 0) -> None:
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

    def hook(self, *args: object, **kwargs: object) -> None:
        """Shows values beside the progress bar."""
        if self._bar is not None:
            self._bar.set_postfix(*args, refresh=False, **kwargs)
