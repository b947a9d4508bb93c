from collections.abc import Callable

from _typeshed import ReadableBuffer, SupportsRead, SupportsWrite
from typing_extensions import TypeAlias

from ._options import Keywords

VERSION: str

_Fault: TypeAlias = tuple[int, int, str]

def run(arguments: list[str]) -> int: ...
def name_of(label: str) -> str | None: ...

class Codec:
    def __init__(self, keywords: Keywords) -> None: ...
    @property
    def name(self) -> str: ...
    def decode(self, data: ReadableBuffer, errors: str | None = None, /) -> tuple[str, int]: ...
    def encode(self, text: str, errors: str | None = None, /) -> tuple[bytes, int]: ...
    def try_decode(self, shifts: bytes, data: bytes, start: int, end: int) -> tuple[str, _Fault | None]:
        """Decodes part of `data`, in the state that `shifts` lead to."""

    def try_encode(self, text: str) -> tuple[bytes, _Fault | None]: ...
    def is_whole(self, data: bytes) -> bool:
        """Whether what follows `data` can be decoded without it."""

class Converter:
    def __init__(self, keywords: Keywords) -> None: ...
    def convert(
        self,
        source: SupportsRead[bytes],
        target: SupportsWrite[bytes],
        rejects: SupportsWrite[bytes] | None,
        log: tuple[str, SupportsWrite[bytes]] | None,
        report: Callable[[str], None],
    ) -> str: ...
    def check(self, source: SupportsRead[bytes], report: Callable[[str], None]) -> str: ...
    def detect(self, source: SupportsRead[bytes]) -> str: ...
    def repair(self, text: str) -> str: ...
