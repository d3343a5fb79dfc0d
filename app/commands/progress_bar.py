"""A progress bar on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from tqdm import tqdm

from app.engine.work import Frame, Update

SECONDS_BETWEEN_REDRAWS = {True: 0.1, False: 5.0}  # on a terminal, and into a log
WITH_BAR = "{desc} {percentage:3.0f}%|{bar:30}| {elapsed}"
WITHOUT_BAR = "{desc} {elapsed}"


@contextmanager
def progress_bar() -> Iterator[Callable[[Update], None]]:
    """Draws nothing until there is news, so that an early error stands alone."""
    bar = None
    interval = SECONDS_BETWEEN_REDRAWS[sys.stderr.isatty()]
    next_redraw = time.monotonic() + 0.5

    def show(update: Update) -> None:
        nonlocal bar, next_redraw
        if time.monotonic() < next_redraw:
            return
        next_redraw = time.monotonic() + interval
        if isinstance(update, Frame):
            text, done = (
                f"{update.stage}: iteration {update.iteration}"
                + f", {len(update.endmembers)} endmembers" * bool(update.endmembers),
                None,
            )
        else:
            text, done = update.stage, update.done
        if bar is None:
            bar = tqdm(total=1.0, leave=False, bar_format="{desc}", file=sys.stderr)
        bar.bar_format, bar.n = WITHOUT_BAR if done is None else WITH_BAR, done or 0
        bar.set_description_str(text)

    try:
        yield show
    finally:
        if bar is not None:
            bar.close()


def bar_aside() -> AbstractContextManager[object]:
    """Meanwhile, lines can be printed without running into the bar."""
    return tqdm.external_write_mode(sys.stderr)
