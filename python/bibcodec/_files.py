"""Takes paths and binary files alike."""

from __future__ import annotations

import contextlib
import gzip
import os
import secrets
import shutil
from collections.abc import Iterator
from typing import IO, Any, Union

File = Union[str, "os.PathLike[str]", IO[bytes]]


def is_same(first: File | None, second: File | None) -> bool:
    if isinstance(first, (str, os.PathLike)) and isinstance(second, (str, os.PathLike)):
        if os.path.exists(first) and os.path.exists(second):
            return os.path.isfile(first) and os.path.samefile(first, second)
        return os.path.realpath(first) == os.path.realpath(second)
    return False


def reading(source: File) -> contextlib.AbstractContextManager[IO[bytes]]:
    if isinstance(source, (str, os.PathLike)):
        return open(source, "rb")
    if not hasattr(source, "read"):
        raise TypeError("give a path or a binary file; io.BytesIO makes a file of bytes")
    return contextlib.nullcontext(source)


@contextlib.contextmanager
def writing(target: File | None) -> Iterator[Any]:
    """A path is replaced only when the whole output is written, and packed if it ends in `.gz`."""
    with replacing(target) as file:
        if isinstance(target, (str, os.PathLike)) and os.fspath(target).lower().endswith(".gz"):
            with gzip.GzipFile("", "wb", 1, file, mtime=0) as packed:
                yield packed
        else:
            yield file


@contextlib.contextmanager
def replacing(target: File | None) -> Iterator[Any]:
    if not isinstance(target, (str, os.PathLike)):
        yield target
    elif os.path.exists(target) and not (os.path.isfile(target) and os.access(target, os.W_OK)):
        with open(target, "wb") as file:
            yield file
    else:
        path = os.path.realpath(target)
        temporary = os.path.join(os.path.dirname(path), f".bibcodec-{secrets.token_hex(8)}")
        try:
            with open(temporary, "xb") as file:
                if os.path.exists(path):
                    shutil.copymode(path, temporary)
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(temporary, path)
        finally:
            with contextlib.suppress(FileNotFoundError):
                os.remove(temporary)
