"""Passes keywords on to the library's options, which check their values."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any, Optional

Keywords = tuple[list[tuple[str, str]], Optional[str]]

CODEC = frozenset(
    {"data", "double", "lang", "mapping", "mark_order", "ncr", "normalize", "seven_bit", "umlaut"}
)
CHECK = frozenset({"data", "format", "from_", "jobs"})
CONVERT = CODEC | CHECK | {"as_", "fallback", "non_sort", "on_error", "remap", "repair", "replacement", "to"}


def keywords(options: Mapping[str, Any], known: frozenset[str], **more: str) -> Keywords:
    for name in options.keys() - known:
        raise TypeError(f"unexpected keyword {name!r}; the options are {', '.join(sorted(known))}")
    # False is as good as None, but for references, which some sets have unless told otherwise.
    given = {name: value for name, value in options.items() if value is not False or name == "ncr"}
    data = given.pop("data", None)
    words = [(name.rstrip("_"), str(value)) for name, value in given.items() if value is not None]
    return [*words, *more.items()], None if data is None else os.fsdecode(data)
