"""Turns keywords into the flags of `bibcodec convert`, whose parser checks them."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

CODEC = frozenset(
    {"data", "double", "lang", "mapping", "mark_order", "ncr", "normalize", "seven_bit", "umlaut"}
)
CHECK = frozenset({"data", "format", "from_", "jobs"})
CONVERT = CODEC | CHECK | {"as_", "fallback", "non_sort", "on_error", "remap", "repair", "replacement", "to"}


def flags(options: Mapping[str, Any], known: frozenset[str]) -> list[str]:
    found = []
    for name, value in options.items():
        if name not in known:
            raise TypeError(f"unexpected keyword {name!r}; the options are {', '.join(sorted(known))}")
        flag = "--" + name.rstrip("_").replace("_", "-")
        if value is True:
            found.append(flag)
        elif value is False and name == "ncr":
            found.append("--no-ncr")
        elif value is not None and value is not False:
            found.append(f"{flag}={os.fspath(value) if isinstance(value, os.PathLike) else value}")
    return found
