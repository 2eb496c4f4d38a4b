"""The elements of Apple Health's XML, as a stream.

The document type is skipped unread. So no entity can be defined, and the malformed one that
iOS 16 wrote does no harm.
"""

import codecs
import re
from collections.abc import Callable, Iterator
from itertools import chain
from xml.parsers import expat

from testbed.core.errors import InputError

MAX_PREAMBLE_KB = 256
MAX_ELEMENT_MB = 4
MAX_DEPTH = 32
MAX_NAMES = 2000  # of elements and attributes, each of which the parser keeps
ROOT = re.compile(rb"<HealthData[\s>/]")
_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r"))
_CODED_CONTROL = re.compile(rb"&#(?:0*[12]?\d|0*3[01]|x0*1?[0-9a-fA-F]);")
_STATISTICS = re.compile(rb"<WorkoutStatistics [^<>\n]*/>")  # iOS 16 repeats an attribute in them

Element = Callable[[str, dict[str, str], int], None]  # name, attributes, depth (the root's is 1)


def as_utf8(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Without the characters that XML forbids and Apple writes."""
    first = next(blocks, b"")
    wide = first.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    decoder = codecs.getincrementaldecoder("utf-16" if wide else "utf-8")("replace")
    for block in chain([first], blocks):
        yield decoder.decode(block).encode().translate(None, _CONTROLS)


def parse(blocks: Iterator[bytes], label: str, element: Element) -> None:
    """`element` raises ValueError or KeyError for attributes that it cannot read."""
    blocks = as_utf8(blocks)
    head = next(blocks)
    root = ROOT.search(head, 0, MAX_PREAMBLE_KB * 1024)
    if b"<!ENTITY" in head[: root.start() if root else None]:
        raise InputError(
            f"{label}: the XML defines entities, which are never expanded and which Apple Health "
            "does not write. Export it again."
        )
    if root is None:
        raise InputError(
            f"{label}: the data do not begin within the limit of {MAX_PREAMBLE_KB} kB. "
            "Export it again."
        )
    names: dict[str, str] = {}
    parser = expat.ParserCreate("utf-8", intern=names)
    depth = 0

    def error(cause: str) -> InputError:
        line = head.count(b"\n", 0, root.start()) + parser.CurrentLineNumber
        return InputError(f"{label}, line {line}: {cause}. Export it again.")

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > MAX_DEPTH:
            raise error(f"elements lie in one another past the limit of {MAX_DEPTH} levels")
        try:
            element(name, attributes, depth)
        except (KeyError, ValueError, OverflowError) as fault:
            if isinstance(fault, InputError):
                raise
            raise error("a record's date, value or unit is absent or cannot be read") from None

    def end(_: str) -> None:
        nonlocal depth
        depth -= 1

    parser.StartElementHandler, parser.EndElementHandler = start, end
    rest, fed = b"", 0
    try:
        for block in chain([head[root.start() :]], blocks):
            whole, mark, last = (rest + block).rpartition(b"<")
            rest = mark + last
            whole = _STATISTICS.sub(b"", _CODED_CONTROL.sub(b"", whole))
            parser.Parse(whole)
            fed += len(whole)
            if fed + len(rest) - parser.CurrentByteIndex > MAX_ELEMENT_MB * 2**20:
                raise error(f"an element is longer than the limit of {MAX_ELEMENT_MB} MB")
            if len(names) > MAX_NAMES:
                raise error(f"there are more names than the limit of {MAX_NAMES:,}")
        parser.Parse(rest, True)
    except expat.ExpatError as fault:
        raise error(f"the XML is damaged or cut short ({expat.ErrorString(fault.code)})") from None
