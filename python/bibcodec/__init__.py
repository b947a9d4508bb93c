"""The character sets of library catalogues and family trees: MARC-8, ANSEL, ISO 5426 and their kin.

Importing this package registers each set that Python lacks, so that `data.decode("marc8")` and
`open(path, encoding="iso5426")` work. `convert`, `open`, `check` and `detect` take whole files of records.
"""

import codecs

from ._codecs import decode, encode, lookup
from ._native import VERSION as __version__  # noqa: F401
from ._records import check, convert, detect, repair
from ._reports import DataError, Detection, Problem, Summary
from ._stream import Stream, open

__all__ = [
    "DataError",
    "Detection",
    "Problem",
    "Stream",
    "Summary",
    "check",
    "convert",
    "decode",
    "detect",
    "encode",
    "open",
    "repair",
]

codecs.register(lookup)
