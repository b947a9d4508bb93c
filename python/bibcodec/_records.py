"""Converts, checks and detects whole files."""

from __future__ import annotations

import functools
import json
from typing import Any

from ._files import File, is_same, reading, writing
from ._native import Converter
from ._options import CHECK, CONVERT, keywords
from ._reports import DataError, Detection, Summary


def convert(
    source: File, target: File, *, rejects: File | None = None, log: File | None = None, **options: Any
) -> Summary:
    """Converts a file of records, a family tree or plain text, as `bibcodec convert` does.

    Each file is a path or a binary file. The keywords are the command's flags, with underscores:
    `to="marc8"`, `on_error="replace"`, `repair=True`. Python has `from` and `as`, so those two are
    `from_` and `as_`.

    A record that cannot be converted raises nothing. It is counted in `Summary.kept`, described in
    `Summary.problems`, and written unchanged to `rejects` or else to `target`.

    Raises `DataError` if the input is at fault and the work cannot go on.
    """
    converter, summary = Converter(keywords(options, CONVERT)), Summary()
    if is_same(rejects, log) or any(
        is_same(one, other) for one in (rejects, log) for other in (source, target)
    ):
        raise ValueError("rejects and log each need a file of their own")
    # The target may replace the source, so it is the last to be closed.
    with (
        writing(target) as output,
        writing(rejects) as aside,
        writing(log) as changes,
        reading(source) as file,
    ):
        named = None if changes is None else (str(getattr(file, "name", "")), changes)
        summary._finish(converter.convert(file, output, aside, named, summary._add))
        if summary.left_out and is_same(source, target):
            error = DataError("the source was not replaced, because the output lacks part of it")
            error.problem = next(problem for problem in summary.problems if not problem.is_warning)
            raise error
        if summary.omitted and is_same(source, target):
            raise ValueError("the source was not replaced, because it has more than its records")
    return summary


def check(source: File, **options: Any) -> Summary:
    """Does all that `convert` does but write, and also reports broken rules and garbled text.

    The options are `from_`, `format`, `jobs` and `data`.
    """
    summary = Summary()
    with reading(source) as file:
        return summary._finish(Converter(keywords(options, CHECK)).check(file, summary._add))


def detect(source: File, *, data: File | None = None) -> Detection:
    """Says what a file is, what its labels claim and what it really holds."""
    with reading(source) as file:
        found = json.loads(Converter(keywords({"data": data}, CHECK)).detect(file))
    for name in ("dialects", "labels", "encodings", "samples"):
        found[name] = dict(found[name])
    return Detection(**found)


@functools.cache
def _repairer() -> Converter:
    return Converter(keywords({}, CHECK))


def repair(text: str) -> str:
    """Undoes an earlier wrong conversion, where the result is far better as words."""
    return _repairer().repair(text)
