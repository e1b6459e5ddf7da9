"""Runs a call in a process of its own, if it names a GeoPackage that this one has open.

SQLite's locks belong to a process, and closing any handle of a file ends them all. So even a look at
the file from here would unlock the notebook's own connection. Its log could then be deleted under it,
and all its later changes lost.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import stat
import subprocess
import sys
import threading
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from . import _native
from ._errors import InputError
from ._layers import Arrow, Converted

# A file's device and number.
Identity = tuple[int, int]
# The files that calls on other threads are using. Their handles are ours, and take turns.
IN_USE: Counter[Identity] = Counter()
IN_USE_LOCK = threading.Lock()


class Work(NamedTuple):
    """The arguments of the compiled part."""

    command: str
    options: dict[str, str]
    layers: dict[str, Converted]
    keeps_layer: bool
    invocation: str


class Reply(NamedTuple):
    text: str
    json: str
    csv: str
    table: str
    layer: Any
    has_report: bool
    page: str | None


def open_geopackages() -> set[Identity]:
    """Those that this process has open. Windows locks by handle, and has no such list."""
    found = set()
    for name in os.listdir("/dev/fd") if os.path.isdir("/dev/fd") else []:
        with contextlib.suppress(OSError):
            status = os.fstat(int(name))
            head = os.pread(int(name), 70, 0) if stat.S_ISREG(status.st_mode) else b""
            if head.startswith(b"SQLite format 3") and head.endswith(b"GP"):
                found.add((status.st_dev, status.st_ino))
    return found


def identities(sources: list[str]) -> set[Identity]:
    found = set()
    layers = [layer for source in sources for layer in (source, *source.split("|shapes=")[1:])]
    for name in {name for layer in layers for name in (layer, layer.split("|")[0])}:
        with contextlib.suppress(OSError, ValueError):
            status = os.stat(name)
            found.add((status.st_dev, status.st_ino))
    return found


@contextlib.contextmanager
def using(sources: list[str], may_use_others: bool) -> Iterator[bool]:
    """Gives whether the files can safely be used in this process."""
    files = identities(sources)
    with IN_USE_LOCK:
        foreign = {file for file in open_geopackages() if not IN_USE[file]} if files else set()
        is_safe = not (foreign if may_use_others else foreign & files)
        used = files if is_safe else set()
        IN_USE.update(used)
    try:
        yield is_safe
    finally:
        with IN_USE_LOCK:
            IN_USE.subtract(used)


def run(work: Work, with_page: bool) -> Reply:
    if any(isinstance(layer, Arrow) for layer in work.layers.values()):
        raise InputError(
            "An Arrow table cannot be used together with a GeoPackage that this Python has open. "
            "Close that first, or give the table as a DataFrame."
        )
    # The other process must find the same package, wherever this one found it.
    start = "import sys; sys.path[:] = sys.argv[1:]; from nearstat._apart import serve; serve()"
    done = subprocess.run(
        [sys.executable, "-c", start, *sys.path],
        input=pickle.dumps((work, with_page)),
        stdout=subprocess.PIPE,
        check=True,
    )
    reply: Reply | tuple[str, str] = pickle.loads(done.stdout)
    if not isinstance(reply, Reply):
        raise _native.Failure(*reply)
    return reply


def serve() -> None:
    """The other process. It answers with a `Reply`, or with the arguments of a failure."""
    work, with_page = pickle.load(sys.stdin.buffer)
    answer: Reply | tuple[str, str]
    try:
        reply = _native.run(*work)
        page = reply.report.page() if with_page and reply.report else None
        answer = Reply(reply.text, reply.json, reply.csv, reply.table, reply.layer, reply.report is not None, page)
    except _native.Failure as failure:
        answer = failure.args
    pickle.dump(answer, sys.stdout.buffer)
