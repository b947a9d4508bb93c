"""The sets as Python codecs."""

from __future__ import annotations

import codecs
import functools
from typing import TYPE_CHECKING, Any

from ._native import Codec, name_of
from ._options import CODEC, keywords

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_PLAIN: dict[str, Codec] = {}


@functools.lru_cache(maxsize=64)
def _with_options(charset: str, **options: Any) -> Codec:
    if not options and name_of(charset) is None:
        raise LookupError(f"unknown library character set: {charset}")
    codec = Codec(keywords(options, CODEC, to=charset))
    if not options:
        _PLAIN[charset] = codec
    return codec


def decode(data: ReadableBuffer, charset: str, errors: str = "strict", **options: Any) -> str:
    """Decodes `data` from a library character set.

    The options are those flags of `bibcodec convert` that choose characters: `mapping`, `normalize`,
    `mark_order`, `double`, `umlaut`, `lang`, `ncr`, `seven_bit` and `data`.
    """
    return (not options and _PLAIN.get(charset) or _with_options(charset, **options)).decode(data, errors)[0]


def encode(text: str, charset: str, errors: str = "strict", **options: Any) -> bytes:
    """Encodes `text` in a library character set. The options are those of `decode`."""
    return (not options and _PLAIN.get(charset) or _with_options(charset, **options)).encode(text, errors)[0]


def _decode_start(codec: Codec, data: bytes, errors: str, final: bool) -> tuple[str, int]:
    """Decodes up to the last place at which the decoder has nothing to remember."""
    if not final:
        ends = (max(map(data.rfind, stops)) + 1 for stops in (b"\n\r\x1d\x1e\x1f ", b"\n\r\x1d\x1e\x1f"))
        # A reference to a mark may follow a space.
        ends = (end for end in ends if data[end - 1 : end + 1] not in (b" ", b" &"))
        data = data[: next((end for end in ends if codec.is_whole(data[:end])), 0)]
    return codec.decode(data, errors)


def lookup(label: str) -> codecs.CodecInfo | None:
    name = name_of(label)
    if name is None:
        return None
    codec = _with_options(name)

    class Decoder(codecs.BufferedIncrementalDecoder):
        def _buffer_decode(self, input: ReadableBuffer, errors: str, final: bool) -> tuple[str, int]:
            return _decode_start(codec, bytes(input), errors, final)

    class Encoder(codecs.IncrementalEncoder):
        def encode(self, input: str, final: bool = False) -> bytes:
            # A text file never says that the end has come, so nothing may be held back.
            return codec.encode(input, self.errors)[0]

    class Reader(codecs.StreamReader):
        def decode(self, input: ReadableBuffer, errors: str = "strict") -> tuple[str, int]:
            # Nor does this class say so, but then it gives nothing new.
            return _decode_start(codec, bytes(input), errors, input == getattr(self, "bytebuffer", None))

    class Writer(codecs.StreamWriter):
        def encode(self, input: str, errors: str = "strict") -> tuple[bytes, int]:
            return codec.encode(input, errors)

    return codecs.CodecInfo(codec.encode, codec.decode, Reader, Writer, Encoder, Decoder, name)
