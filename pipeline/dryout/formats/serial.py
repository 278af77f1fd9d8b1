"""Captures of a serial port, as Arduino's monitor, PuTTY, CoolTerm and Tera Term save them.

The terminal may put a time stamp before each line. What the device sent follows: `59.9,25.1` or `T1: 59.9 T2: 25.1`.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np
import pyarrow as pa

from dryout.errors import DataError
from dryout.formats.cells import ZEROED, kind_of, split_unit
from dryout.formats.layout import SEARCHED_ROWS, describe_columns
from dryout.formats.sheet import SAMPLED_ROWS, Hints, NoTableError, Sheet, blocks_in_memory, check_width, line_list
from dryout.formats.source import Source
from dryout.formats.stamps import has_time
from dryout.units import is_lab_unit

_JUDGED_LINES = 100
_CLOCK = r"\d{1,2}:\d\d:\d\d(?:[.:]\d+|,\d{3}(?=[\]\s]))?(?: ?[AP]M)?"
_STAMPED = re.compile(
    rf"\s*(?P<bracket>\[)?(?P<stamp>(?:[\d./-]{{6,10}}[ T])?{_CLOCK})\]?"
    r"(?P<joint>\s*(?:->|>|[-:] )\s*|\t| +|[,;]|(?<=\]))"
)
_NUMBER = r"[+-]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:[eE][+-]?\d+)?"
_LABELLED_VALUE = re.compile(rf"\s*[:=]\s*({_CLOCK}|{_NUMBER}|(?i:nan|-?inf|ovf|null)\b)")
_LISTED = re.compile(r"[+-]?[\d.]+(?:\s*[,;]\s*(?:[+-]?[\d.]+(?:[eE][+-]?\d+)?|nan|ovf|inf))+[,;]?")
_PARTING = re.compile(r"[,;|\t]")


@dataclass(frozen=True)
class _Line:
    number: int
    stamp: str
    sent: str
    is_marked: bool = False
    """An arrow or brackets show that a terminal added the stamp."""


def _line(number: int, text: str) -> _Line:
    match = _STAMPED.match(text)
    if not match or not has_time(match["stamp"].translate(ZEROED)):
        return _Line(number, "", text.strip())
    is_marked = bool(match["bracket"]) or ">" in match["joint"]
    if match["joint"] in (",", ";") and not is_marked and not _pairs(text[match.end() :]):
        return _Line(number, "", text.strip())
    return _Line(number, match["stamp"], text[match.end() :].strip(), is_marked)


def read_capture(source: Source, head: Sequence[str], hints: Hints) -> list[Sheet]:
    """No sheet if the text is not such a capture."""
    filled = [text for text in head[:SEARCHED_ROWS] if text.strip()]
    judged = [_line(0, text) for text in filled[:: len(filled) // _JUDGED_LINES + 1]]
    judged = [line for line in judged if re.search("[0-9]", line.sent)]
    labels = Counter(label for line in judged for label in list(_pairs(line.sent))[:1])
    # The settings above a short table can have labels too, but its last lines have none.
    ends_in_labels = any(_pairs(line.sent) for line in judged[-3:])
    if ends_in_labels and 2 * sum(count for count in labels.values() if count > 1) > len(judged):
        read = _labelled
    elif 2 * sum(line.is_marked for line in judged) > len(judged) or _are_lists(judged, filled, source, hints):
        read = _listed
    else:
        return []
    lines = list(_lines(source, hints))
    tables = read(lines, hints)
    if not tables:
        raise NoTableError(f"{source.path}: it seems a capture of a serial port, but no lines hold the same readings.")
    used = {number for table in tables for number in table.used}
    left = [line.number for line in lines if line.number not in used and re.search("[0-9]", line.sent)]
    notes = (f"Left out of {source.path.name}: numbers in lines unlike the rest ({line_list(left)}).",) if left else ()
    return [replace(_sheet(source, table, hints), notes=notes) for table in tables]


def _lines(source: Source, hints: Hints) -> Iterator[_Line]:
    for chunk in source.chunks(hints.encoding):
        for number, text in enumerate(chunk.text.decode().split("\n"), chunk.first_line):
            if text.strip():
                yield _line(number, text)


def _are_lists(judged: Sequence[_Line], texts: Sequence[str], source: Source, hints: Hints) -> bool:
    """Whether a tab or a space follows the stamp, and commas or semicolons part the values."""
    lists = [line.sent for line in judged if line.stamp and _LISTED.fullmatch(line.sent)]
    if 2 * len(lists) <= len(judged):
        return False
    if any(kind_of(sent.translate(ZEROED)) != "number" for sent in lists):
        return True
    # 480,25 is one reading or two.
    names = next((text for text in texts if re.search(r"[^\W\d]", _line(0, text).sent)), "")
    if re.search(r"[^\W\d]\S*,\s*[^\W\d]\S*$", names.strip()):
        return True
    if "\t" in names or hints.decimal == "," or any(re.search(r",0\d|\.", sent) for sent in lists):
        return False
    if hints.decimal is None and not names:
        raise DataError(
            f"{source.path}: the comma in {lists[0]!r} could mark decimals or part two readings. For a log, add "
            f'decimal = "," or "." under [files."{source.path.name}"] in the rig file, or pass --decimal to '
            "inspect and init."
        )
    return hints.decimal == "."


@dataclass(frozen=True)
class _Table:
    names: Sequence[str]
    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    """Of each row, the first."""
    used: Sequence[int]
    """Every line that the table took in."""


def _sheet(source: Source, table: _Table, hints: Hints) -> Sheet:
    check_width(len(table.rows[0]), source.path)
    columns = describe_columns(table.names, (), table.rows[:SAMPLED_ROWS], hints.decimal, source.path)
    cells = [pa.array(column, pa.string()) for column in zip_longest(*table.rows, fillvalue="")]
    return Sheet(
        source.path, "serial capture", columns, blocks_in_memory(cells, np.array(table.lines)), is_read_whole=True
    )


def _is_reading(cell: str) -> bool:
    return kind_of(cell.translate(ZEROED)) != "text" or split_unit(cell)[1] is not None


def _listed(lines: Sequence[_Line], hints: Hints) -> list[_Table]:
    """A line with more or fewer values than the others is left out, since they would fall in the wrong columns."""
    sent = [line.sent for line in lines[-SAMPLED_ROWS:] if re.search("[0-9]", line.sent)]
    marks = ";\t|" if hints.decimal == "," else ";\t|,"
    mark = next((mark for mark in marks if 2 * sum(mark in text for text in sent) > len(sent)), None)

    def split(text: str) -> list[str]:
        if mark:
            return [cell.strip() for cell in text.removesuffix(mark).split(mark)]
        return [text] if split_unit(text)[1] else text.split()

    rows = [(line, split(line.sent)) for line in lines]
    data = [(line, cells) for line, cells in rows if line.stamp and 2 * sum(map(_is_reading, cells)) >= len(cells) > 0]
    if not data:
        return []
    width = Counter(len(cells) for _, cells in data).most_common(1)[0][0]
    data = [(line, cells) for line, cells in data if len(cells) == width]
    above = [
        (line, cells) for line, cells in rows if line.number < data[0][0].number and not any(map(_is_reading, cells))
    ]
    # A header that the terminal wrote has a name for the stamp too.
    above = [(line, cells[1:] if not line.stamp and len(cells) > width else cells) for line, cells in above]
    header = next(((line, cells) for line, cells in reversed(above) if len(cells) == width > 1), None)
    names = ["Time", *(re.sub(r"^.*\t", "", name) for name in header[1])] if header else ["Time"]
    numbers = [line.number for line, _ in data]
    used = [*numbers, header[0].number] if header else numbers
    return [_Table(names, [[line.stamp, *cells] for line, cells in data], numbers, used)]


def _pairs(sent: str) -> dict[str, str]:
    """The readings by label, each with any unit. None at all if a number in the line has no label."""
    if ":" not in sent and "=" not in sent:
        return {}
    first, *rest = _LABELLED_VALUE.split(re.sub(r'[{}"]', "", sent))
    if not rest:
        return {}
    pairs, has_units = {}, bool(rest[-1].strip(" ,;|\t"))
    if counter := re.match(r"(\d+(?:\.\d+)?)[\s,;|]+", first):  # such as the device's own milliseconds
        pairs["1"], first = counter[1], first[counter.end() :]
    label = first.strip()
    for place, (value, after) in enumerate(zip(rest[::2], rest[1::2], strict=True), 1):
        unit, following = _unit_and_label(after, has_units=has_units, is_last=2 * place == len(rest))
        has_stray_number = re.search(r"(?:^|[,;|\t])\s*[+-]?\.?\d", label) or re.search(r"(?<![\w^])\d", unit)
        if not label or label in pairs or has_stray_number or _PARTING.search(label):
            return {}
        pairs[label], label = f"{value} {unit}" if is_lab_unit(unit) and value[-1].isdigit() else value, following
    return pairs


def _unit_and_label(text: str, *, has_units: bool, is_last: bool) -> tuple[str, str]:
    """In the text after a value: its unit, and the label of the next."""
    if is_last:
        return text.strip(" ,;|\t"), ""
    if parting := _PARTING.search(text):
        return text[: parting.start()].strip(), text[parting.start() :].strip(" ,;|\t")
    words = text.split()
    for count in (2, 1):
        unit = " ".join(words[:count])
        # A lone letter may open the label, as in `V in`.
        is_likely = count == 1 and (has_units or len(unit) > 1 or not text[:1].isspace())
        if words[count:] and is_lab_unit(unit) and (is_likely or unit.casefold().startswith("deg ")):
            return unit, " ".join(words[count:])
    return "", text.strip()


def _labelled(lines: Sequence[_Line], hints: Hints) -> list[_Table]:
    read = [(line, pairs) for line in lines if (pairs := _pairs(line.sent))]
    # A label that comes once is a message, or the stump of a line that was cut.
    counts = Counter(label for _, pairs in read for label in pairs)
    read = [(line, pairs) for line, pairs in read if all(counts[label] > 1 for label in pairs)]
    if 2 * sum(bool(line.stamp) for line, _ in read) <= len(read):
        return [_in_cycles(read)] if read else []
    # Labels that never share a line have times of their own.
    groups: list[list[str]] = []
    for labels in dict.fromkeys(tuple(pairs) for _, pairs in read):
        linked = [group for group in groups if not set(group).isdisjoint(labels)]
        joined = list(dict.fromkeys([*(label for group in linked for label in group), *labels]))
        groups = [*(group for group in groups if group not in linked), joined]
    tables = []
    for group in groups:
        own = [(line, pairs) for line, pairs in read if line.stamp and next(iter(pairs)) in group]
        rows = [[line.stamp, *(pairs.get(label, "") for label in group)] for line, pairs in own]
        numbers = [line.number for line, _ in own]
        tables += [_Table(["Time stamp", *group], rows, numbers, numbers)] if own else []
    return tables


def _in_cycles(read: Sequence[tuple[_Line, dict[str, str]]]) -> _Table:
    """Without stamps, a row lasts until a label comes again."""
    rows: list[dict[str, str]] = []
    firsts = []
    for line, pairs in read:
        if not rows or rows[-1].keys() & pairs.keys():
            rows.append({})
            firsts.append(line.number)
        rows[-1] |= pairs
    labels = list(dict.fromkeys(label for row in rows for label in row))
    cells = [[row.get(label, "") for label in labels] for row in rows]
    return _Table(labels, cells, firsts, [line.number for line, _ in read])
