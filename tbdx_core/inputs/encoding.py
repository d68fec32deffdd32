"""From bytes to text."""

import codecs
import re

from tbdx_core.errors import InputError

_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# What Excel writes for French, Spanish and Portuguese on Windows, on old Macs and "for MS-DOS".
_WESTERN = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman", "cp850": "MS-DOS Latin 1"}
_USUAL_ACCENTS = re.compile(r"[àáâãçèéêëíîïñóôõúûü\xa0]|\b[ÁÂÇÉÍÎÓÚ]|(?<=\w)’(?=\w)")


def decode(content: bytes) -> tuple[str, list[str]]:
    """The text, with a note if its encoding had to be inferred."""
    encoding = next((name for mark, name in _MARKED if content.startswith(mark)), None)
    start = content[:4000]
    if encoding is None and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    notes = []
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        # Text that is UTF-8 but for a few bytes would be garbled throughout by any other reading.
        lenient = content.decode("utf-8", "replace")
        if encoding or len(re.findall(r"[^\x00-\x7f]", lenient)) > 2 * lenient.count("\ufffd"):
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"Line {line} has a damaged character. Retype it, and save the file as CSV UTF-8."
            ) from None
        text, name = _decode_legacy(content)
        notes.append(f"The file was read as {name}. If names look wrong, save it as CSV UTF-8.")
    text = text.rstrip("\x00\x1a")
    if text.startswith("%PDF") or re.search("[\x00-\x08]", text[:4000]):
        raise InputError("The file is not a table. Save it as CSV or as an Excel workbook.")
    return text, notes


def _decode_legacy(content: bytes) -> tuple[str, str]:
    # Whole words outside ASCII mean another script. For Western text, detection by statistics
    # does worse on a short list of place names than asking which reading gives the usual accents.
    if re.search(rb"[\x80-\xff]{4}", content):
        from charset_normalizer import from_bytes

        if best := from_bytes(content).best():
            return str(best), best.encoding
    readings = {name: content.decode(codec, "replace") for codec, name in _WESTERN.items()}
    name = max(readings, key=lambda name: len(_USUAL_ACCENTS.findall(readings[name][:200_000])))
    return readings[name], name
