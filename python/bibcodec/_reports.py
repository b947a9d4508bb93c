"""What converting, checking and detecting find."""

from __future__ import annotations

import json
from dataclasses import dataclass, field

# How many warnings a summary holds. They change nothing in the output.
WARNINGS = 1000


@dataclass(frozen=True)
class Problem:
    """Input that was refused, or converted with a warning."""

    message: str
    """Its place and its cause, for people."""
    rule: str
    """The id of the rule that is broken, as `bibcodec check` gives it."""
    is_warning: bool
    offset: int
    line: int | None
    record: int | None
    id: str | None
    tag: str | None
    remedies: list[str]
    """What to try, the most promising first."""

    def __str__(self) -> str:
        return f"{self.message}; try: {'; '.join(self.remedies)}"


class DataError(ValueError):
    """The input is at fault, and the work could not go on."""

    problem: Problem


def data_error(report: str) -> DataError:
    problem = Problem(**json.loads(report))
    error = DataError(str(problem))
    error.problem = problem
    return error


@dataclass
class Summary:
    """What a conversion did. Each record is in one of the first four counts."""

    converted: int = 0
    relabelled: int = 0
    """Records whose text was in the output's encoding already, but whose label was not."""
    unchanged: int = 0
    kept: int = 0
    """Records that could not be converted, and were kept as they came."""
    left_out: int = 0
    """Those of them that neither the output nor the rejects have."""
    by_evidence: int = 0
    """Records that were read by their words, and not by their label."""
    changes: int = 0
    """Faults that were replaced or skipped."""
    repairs: int = 0
    remapped: int = 0
    fallbacks: int = 0
    warnings: int = 0
    problems: list[Problem] = field(default_factory=list)
    """Every error, and the first 1,000 warnings."""
    omitted: int = 0
    """Things beside the records' fields that the output lacks, such as an OAI-PMH wrapper."""

    def _add(self, report: str) -> None:
        problem = Problem(**json.loads(report))
        self.warnings += problem.is_warning
        if not problem.is_warning or self.warnings <= WARNINGS:
            self.problems.append(problem)

    def _finish(self, counts: str) -> Summary:
        vars(self).update(json.loads(counts))
        return self


@dataclass(frozen=True)
class Detection:
    """What a file is. Each dictionary has the commonest or likeliest answer first."""

    format: str
    records: int
    unreadable: int
    dialects: dict[str, int]
    labels: dict[str | None, int]
    """How many records claim each encoding, or none."""
    encodings: dict[str | None, int]
    """How many of those that are not ASCII are read in each encoding, or are too close to call."""
    samples: dict[str, str]
    """The same few words, as each likely encoding reads them."""
