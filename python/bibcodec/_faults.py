"""Converts input that has faults, and calls Python's error handler for each."""

from __future__ import annotations

import codecs
import re

from ._native import Codec

# An escape sequence that lasts, a shift, or a delimiter: all that may change how later bytes are read.
SHIFT = re.compile(rb"\x1b(?![NO])[ -/]*[0-~]|[\n\r\x0e\x0f\x1d-\x1f]")
# The encoder is in its first state after each line, so a line can be encoded by itself.
LINE = re.compile(r"[^\n\x1e\ud800-\udfff]*[\n\x1e]?")


def _handled(error: UnicodeDecodeError | UnicodeEncodeError, errors: str | None) -> tuple[str | bytes, int]:
    replacement, position = codecs.lookup_error(errors or "strict")(error)
    position += len(error.object) if position < 0 else 0
    if not 0 <= position <= len(error.object):
        raise IndexError(f"position {position} from error handler out of bounds")
    return replacement, position


def decode(codec: Codec, data: bytes, errors: str | None) -> str:
    parts: list[str] = []
    shifts: list[bytes] = []
    at = 0
    while True:
        text, fault = codec.try_decode(b"".join(shifts), data, at, len(data))
        if fault is None:
            return "".join([*parts, text])
        # Marks that waited for the faulty byte have no base either, and come first.
        earlier: tuple[int, int, str] | None = fault
        while earlier:
            fault = earlier
            text, earlier = codec.try_decode(b"".join(shifts), data, at, fault[0])
        for shift in SHIFT.findall(data, at, fault[0]):
            shifts = [*(other for other in shifts if other != shift), shift]
        replacement, at = _handled(UnicodeDecodeError(codec.name, data, *fault), errors)
        if not isinstance(replacement, str):
            raise TypeError("decoding error handler must return (str, int) tuple")
        parts += [text, replacement]


def encode(codec: Codec, text: str, errors: str | None) -> bytes:
    parts, at = [], 0
    while at < len(text):
        line = LINE.match(text, at, at + 4096 if text[at + 4096 : at + 4097].isascii() else len(text))
        piece = line.group() if line else ""
        data, fault = codec.try_encode(piece) if piece else (b"", (0, 1, "surrogates not allowed"))
        if fault is None:
            parts.append(data)
            at += len(piece)
            continue
        error = UnicodeEncodeError(codec.name, text, at + fault[0], at + fault[1], fault[2])
        replacement, at = _handled(error, errors)
        parts.append(codec.encode(piece[: fault[0]])[0])
        if isinstance(replacement, str):
            replacement, fault = codec.try_encode(replacement)
            if fault:
                raise error
        parts.append(replacement)
    return b"".join(parts)
