"""Runs a command that describes one file on each of several."""

import io
import json
import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import nullcontext, redirect_stdout

from algorithms.errors import InputError
from app.commands.notice_lines import refusal


def for_each_file(command: Callable[[Namespace], int], options: Namespace) -> int:
    """With --json, the answers for several files make one list."""
    if len(options.files) == 1 or getattr(options, "mosaic", False):
        return command(Namespace(**vars(options), file=options.files[0]))
    answers, failed = [], []
    for file in options.files:
        print(f"== {file}", file=sys.stderr if options.json else sys.stdout, flush=True)
        try:
            with redirect_stdout(printed := io.StringIO()) if options.json else nullcontext():
                command(Namespace(**vars(options), file=file))
            answers += [{"file": file, "answer": json.loads(printed.getvalue())}] if options.json else []
        except InputError as error:
            print(refusal(error), file=sys.stderr)
            failed.append(file)
    if options.json:
        print(json.dumps(answers))
    if failed:
        raise InputError(f"{len(failed)} of {len(options.files)} files failed: {', '.join(failed)}.")
    return 0
