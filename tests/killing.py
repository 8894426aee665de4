"""Writers that get killed. A program of its own, as only a process without threads can fork.

    python killing.py NEW OUT steps|random [no-links]

NEW is a plan's or a scenario's folder, or a file. Each writer gets a copy of OUT, named OUT-0,
OUT-1 and so on, and writes NEW there. `steps` kills the first before its first file operation, the
second before its second, until one gets through. `random` kills fifty from outside.
"""

import itertools
import json
import os
import random
import shutil
import signal
import sys
import time
from pathlib import Path

from airslack.files.output import MANIFEST, write_file, write_folder

OPERATIONS = ("mkdir", "link", "symlink", "replace", "rename", "unlink", "rmdir", "fsync")


def no_links(*_, **__):
    raise PermissionError(1, "Operation not permitted")


def writer_of(source):
    if source.is_file():
        return lambda out: write_file(out / source.name, source.read_bytes())
    [(kind, names)] = json.loads((source / MANIFEST).read_text()).items()
    files = {name: (source / name).read_bytes() for name in names}
    return lambda out: write_folder(out, kind, files)


def before_each_operation(hook, patch=setattr):
    def hooked(name, operation):
        def call(*arguments, **options):
            hook(name, *arguments)
            return operation(*arguments, **options)

        return call

    for name in OPERATIONS:
        patch(os, name, hooked(name, getattr(os, name)))


def copy(out, number):
    return shutil.copytree(out, out.with_name(f"{out.name}-{number}"), symlinks=True)


def killed_at(step, write, out):
    if child := os.fork():
        return os.waitpid(child, 0)[1] == signal.SIGKILL
    count = itertools.count()
    before_each_operation(lambda *_: next(count) == step and os.kill(os.getpid(), signal.SIGKILL))
    write(out)
    os._exit(0)


def kill_after(seconds, writers, out):
    if not (child := os.fork()):
        for write in itertools.cycle(writers):
            write(out)
    time.sleep(seconds)
    os.kill(child, signal.SIGKILL)
    assert os.waitpid(child, 0)[1] == signal.SIGKILL


if __name__ == "__main__":
    write, out = writer_of(Path(sys.argv[1])), Path(sys.argv[2])
    if "no-links" in sys.argv:
        os.symlink = no_links
    if "steps" in sys.argv:
        next(n for n in itertools.count() if not killed_at(n, write, copy(out, n)))
    else:
        moments = random.Random(0)
        for number in range(50):
            kill_after(moments.uniform(0.005, 0.05), [write, writer_of(out)], copy(out, number))
