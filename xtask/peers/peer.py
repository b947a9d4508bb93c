"""Makes filters of the Python converters: python3 peer.py COMMAND < input > output."""

import io
import sys
from collections.abc import Callable


def pymarc_decode(data: bytes) -> bytes:
    from pymarc.marc8 import marc8_to_unicode

    return marc8_to_unicode(data).encode()


def pymarc_fields(data: bytes) -> bytes:
    """Decodes each field on its own, because pymarc drops the terminators."""
    from pymarc.marc8 import marc8_to_unicode

    return "\x1e".join(map(marc8_to_unicode, data.split(b"\x1e"))).encode()


def pymarc_records(data: bytes) -> bytes:
    """Reads records in either encoding, and writes them in UTF-8."""
    from pymarc import MARCReader

    reader = MARCReader(io.BytesIO(data))
    output = []
    for record in reader:
        if record is None:
            sys.exit(f"pymarc cannot read a record: {reader.current_exception!r}")
        output.append(record.as_marc())
    return b"".join(output)


def pymarc_structure(data: bytes) -> bytes:
    """Reads records without decoding them, because pymarc takes any that is not UTF-8 for MARC-8."""
    from pymarc import MARCReader

    reader = MARCReader(io.BytesIO(data), to_unicode=False)
    if any(record is None for record in reader):
        sys.exit(f"pymarc cannot read a record: {reader.current_exception!r}")
    return b""


def pymarc_from_xml(data: bytes) -> bytes:
    from pymarc import parse_xml_to_array

    records = parse_xml_to_array(io.BytesIO(data))  # type: ignore[no-untyped-call]
    return b"".join(record.as_marc() for record in records)


def pymarc_from_json(data: bytes) -> bytes:
    from pymarc import JSONReader

    return b"".join(record.as_marc() for record in JSONReader(data.decode()))


def pymarc_to_xml(data: bytes) -> bytes:
    from pymarc import MARCReader, XMLWriter

    output = io.BytesIO()
    writer = XMLWriter(output)
    for record in MARCReader(io.BytesIO(data), force_utf8=True):
        writer.write(record)
    writer.close(close_fh=False)
    return output.getvalue()


def pymarc_to_json(data: bytes) -> bytes:
    from pymarc import JSONWriter, MARCReader

    output = io.StringIO()
    writer = JSONWriter(output)
    for record in MARCReader(io.BytesIO(data), force_utf8=True):
        writer.write(record)
    writer.close(close_fh=False)
    return output.getvalue().encode()


def ansel_decode(data: bytes) -> bytes:
    import ansel

    ansel.register()
    return data.decode("ansel").encode()


def ansel_encode(data: bytes) -> bytes:
    import ansel

    ansel.register()
    return data.decode().encode("ansel")


COMMANDS: dict[str, Callable[[bytes], bytes]] = {
    "pymarc-decode": pymarc_decode,
    "pymarc-fields": pymarc_fields,
    "pymarc-records": pymarc_records,
    "pymarc-structure": pymarc_structure,
    "pymarc-from-xml": pymarc_from_xml,
    "pymarc-from-json": pymarc_from_json,
    "pymarc-to-xml": pymarc_to_xml,
    "pymarc-to-json": pymarc_to_json,
    "ansel-decode": ansel_decode,
    "ansel-encode": ansel_encode,
}

if __name__ == "__main__":
    sys.stdout.buffer.write(COMMANDS[sys.argv[1]](sys.stdin.buffer.read()))
