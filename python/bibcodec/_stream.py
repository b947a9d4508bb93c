"""Converted records as a binary stream."""

from __future__ import annotations

import contextlib
import io
import queue
import threading
import warnings
from typing import TYPE_CHECKING, Any

from ._files import File, reading
from ._native import Converter
from ._options import CONVERT, keywords
from ._reports import Summary

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer


class _Pipe:
    """Takes the output of the converting thread. A piece is bytes, what the thread raised, or the end."""

    def __init__(self) -> None:
        self.pieces: queue.Queue[bytes | BaseException | None] = queue.Queue(4)
        self.is_abandoned = False

    def write(self, data: bytes) -> int:
        if self.is_abandoned:
            raise BrokenPipeError
        self.pieces.put(data)
        return len(data)


def _work(converter: Converter, source: Any, pipe: _Pipe, summary: Summary) -> None:
    try:
        with source as file:
            summary._finish(converter.convert(file, pipe, None, None, summary._add))
        pipe.pieces.put(None)
    except BaseException as error:  # noqa: BLE001 - the reader raises it
        pipe.pieces.put(error)


class _Raw(io.RawIOBase):
    def __init__(self, converter: Converter, source: Any, summary: Summary) -> None:
        self._pipe, self._rest, self._summary = _Pipe(), memoryview(b""), summary
        self._has_ended = False
        self._error: BaseException | None = None
        threading.Thread(target=_work, args=(converter, source, self._pipe, summary), daemon=True).start()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: WriteableBuffer) -> int:
        while not self._rest and not self._has_ended:
            piece = self._pipe.pieces.get()
            if isinstance(piece, bytes):
                self._rest = memoryview(piece)
                continue
            self._has_ended, self._error = True, piece
            if self._summary.kept:
                first = next(problem for problem in self._summary.problems if not problem.is_warning)
                message = f"{self._summary.kept} of the records could not be converted. The first: {first}"
                warnings.warn(message, UnicodeWarning, stacklevel=2)
        if self._error:
            raise self._error
        room = memoryview(buffer).cast("B")
        count = min(len(room), len(self._rest))
        room[:count], self._rest = self._rest[:count], self._rest[count:]
        return count

    def close(self) -> None:
        self._pipe.is_abandoned = True
        with contextlib.suppress(queue.Empty):
            while True:
                self._pipe.pieces.get_nowait()
        super().close()


class Stream(io.BufferedReader):
    """The output of a conversion, which goes on as it is read."""

    summary: Summary
    """Its counts are whole once the stream has been read to its end."""


def open(source: File, **options: Any) -> Stream:
    """Gives the converted records of `source` as a binary stream, for pymarc or any other reader.

    The options are those of `convert`. A record that cannot be converted comes through as it is, and
    a `UnicodeWarning` at the end says how many there were.
    """
    summary = Summary()
    stream = Stream(_Raw(Converter(keywords(options, CONVERT)), reading(source), summary))
    stream.summary = summary
    return stream
