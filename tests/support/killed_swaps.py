"""A program that copies a folder again and again, and kills a write into each copy one step later than the last.

It takes the folder, and `links` or `moves` for the kind of disk. It prints how many copies it made.
"""

import itertools
import os
import shutil
import signal
import sys
from pathlib import Path

from app.formats.fingerprints import mark_of_bytes
from app.formats.safe_writing import staged

OLD = {"map.img": b"old map", "map.hdr": b"old header", "gone.csv": b"old table", "seal": b"old seal"}
NEW = {"map.img": b"new map", "map.hdr": b"new header", "own.csv": b"new table", "seal": b"new seal"}


def write(folder):
    marks = {name: mark_of_bytes(data) for name, data in OLD.items()}
    with staged(folder, overwrite=True, earlier=lambda _: marks, seal="seal") as stage:
        for name, data in NEW.items():
            (stage / name).write_bytes(data)


def write_until(step, folder, disk):
    steps = itertools.count()

    def watch(event, _):
        if event == "os.link" and disk == "moves":
            raise PermissionError
        if event in ("os.rename", "os.link", "os.symlink", "os.remove", "os.rmdir") and next(steps) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(watch)
    write(folder)


def main(original, disk):
    for step in itertools.count():
        folder = shutil.copytree(original, original.with_name(str(step)))
        if (child := os.fork()) == 0:
            write_until(step, folder, disk)
            os._exit(0)
        if not os.WIFSIGNALED(os.waitpid(child, 0)[1]):
            break
    return step + 1


if __name__ == "__main__":
    print(main(Path(sys.argv[1]), sys.argv[2]))
