"""Logs in long format: a row for each reading, with a column that names its channel."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dryout.arrays import Floats
from dryout.formats import Block, Column, Sheet
from dryout.formats.cells import sampled_numbers, split_unit
from dryout.formats.headers import split_header
from dryout.formats.sheet import SAMPLED_ROWS, Cells, check_width, folded
from dryout.ingest.clocks.readers import time_columns

_NAMES_CHANNELS = re.compile(
    r"_?(?:ch|chan|channel|kanal|sensor|probe|tag|signal|variable|param(?:eter)?|metric|measurement|quantity|field"
    r"|topic|device|entity|var|thermocouple)[_.]?(?:id|name|no\.?|number|#)?"
)
# These can also head a remark beside a wide log, such as the phase of the test.
_MAY_NAME_CHANNELS = re.compile(r"name|id|key|item|label|source|location|position|point|node|series|type|description")
_HOLDS_VALUES = re.compile(r"_?(?:raw|measured)?_?(?:val(?:ue)?|reading|result|data|state|(?:mess)?wert|valeur|valor)")
_HOLDS_UNITS = re.compile(r"(?:eng(?:ineering)?)?_?units?|uom|einheit|unité")
_FEWEST_TURNS = 3
_MOST_QUANTITIES = 2  # in a row; with more, a log is taken to be wide unless there are other signs
_JOINT = "\x1f"


def by_channel(sheet: Sheet) -> list[Sheet]:
    """A sheet for each channel. None at all if the sheet is not in long format."""
    times = time_columns(sheet)
    numeric = [i for i, column in enumerate(sheet.columns) if column.kind == "number" and i not in times]
    naming = [i for i in range(len(sheet.columns)) if i not in times and _names_channels(sheet, i, times, numeric)]
    values = [i for i in numeric if i not in naming]
    if not naming or not values or sheet.clock is not None:
        return []
    units = [i for i, column in enumerate(sheet.columns) if _HOLDS_UNITS.fullmatch(folded(column.name))][:1]
    keyed = [*naming, *units]
    samples = _first_rows(sheet, keyed)
    keys = {key: key.split(_JOINT) for key in samples}
    if len(samples) < 2 or all(len(sample[0]) < 2 for sample in samples.values()):
        return []
    telling = _telling_places([cells[: len(naming)] for cells in keys.values()])
    generic = [i for i in values if _HOLDS_VALUES.fullmatch(folded(sheet.columns[i].name))]
    main = next(iter(generic), values[0] if len(values) == 1 else None)
    sheets = []
    for key, cells in keys.items():
        label = " ".join(filter(None, (cells[place] for place in telling))) or "unnamed"
        name, unit = split_header(label)
        unit = (cells[-1] if units else None) or unit
        columns = [
            replace(column, sample=tuple(sample)) for column, sample in zip(sheet.columns, samples[key], strict=True)
        ]
        for index, column in enumerate(columns):
            if index in keyed:
                columns[index] = Column("", "", kind="blank")
            elif index == main:
                in_cells = split_unit(next(iter(column.sample), ""))[1]
                columns[index] = replace(column, header=label, name=name, unit=unit or in_cells or column.unit)
            elif index in values:  # under its own name too, in case the rig file takes it for the clock
                columns[index] = replace(
                    column, header=f"{name} {column.header}", name=f"{name} {column.name}", aliases=(column.name,)
                )
        blocks = partial(_blocks, sheet, keyed, key)
        sheets.append(replace(sheet, columns=tuple(columns), blocks=blocks, least_rows=0))
    return sheets


def _names_channels(sheet: Sheet, index: int, times: Sequence[int], numeric: Sequence[int]) -> bool:
    column, values = sheet.columns[index], [sheet.columns[i] for i in numeric if i != index]
    is_evident = bool(_NAMES_CHANNELS.fullmatch(folded(column.name)))
    is_called_so = is_evident or bool(_MAY_NAME_CHANNELS.fullmatch(folded(column.name)))
    names = column.sample
    if column.kind not in ("text", "number") or not values or _HOLDS_UNITS.fullmatch(folded(column.name)):
        return False
    if column.kind == "number" and not (is_called_so and all(re.fullmatch(r"\d*(?:\.0)?", name) for name in names)):
        return False
    stamps = sheet.columns[times[0]].sample if times else ()
    readings = set(zip(stamps, names, strict=False))
    share_times = len(readings) > 0.9 * len(stamps) and len(set(stamps)) < 0.6 * len(stamps)
    recur = 2 * len(set(names)) <= len(names)
    has_values = any(_HOLDS_VALUES.fullmatch(folded(value.name)) for value in values)
    if is_called_so and has_values and (recur or share_times) and (is_evident or len(values) <= _MOST_QUANTITIES):
        return True
    changes = [a != b for a, b in pairwise(names)]
    if not (sum(changes) >= _FEWEST_TURNS and 2 * sum(changes) > len(changes) and all(names)):
        return is_evident and column.kind == "text" and len(values) <= _MOST_QUANTITIES and all(names)
    if column.kind == "number":  # the counts of a converter also recur, but not in a cycle
        period = len(set(names))
        return recur and (names[period:] == names[:-period] or (share_times and _differ_by_name(values[0], names)))
    return (is_called_so and (recur or share_times)) or (
        recur and (share_times or (len(values) <= _MOST_QUANTITIES and any(_differ_by_name(v, names) for v in values)))
    )


def _differ_by_name(column: Column, names: Sequence[str]) -> bool:
    """Whether a reading is much nearer to the last of the same name than to that of the row above."""
    values = sampled_numbers(column)
    order = np.argsort(names[: len(values)], kind="stable")
    return len(order) == len(values) and _usual_step(values) > 3 * _usual_step(values[order])


def _usual_step(values: Floats) -> float:
    steps = np.abs(np.diff(values[np.isfinite(values)]))
    return float(np.median(steps)) if len(steps) else 0.0


def _telling_places(keys: Sequence[Sequence[str]]) -> list[int]:
    """Of several naming columns, those that it takes to tell the channels apart."""
    places = list(range(len(keys[0])))
    count = len(set(map(tuple, keys)))
    for place in reversed(places.copy()):
        rest = [other for other in places if other != place]
        if rest and len({tuple(key[other] for other in rest) for key in keys}) == count:
            places = rest
    return places


def _texts(cells: Cells) -> Cells:
    return pc.utf8_trim_whitespace(cells.cast(pa.string())).fill_null("")


def _keys(sheet: Sheet, block: Block, keyed: Sequence[int]) -> Cells:
    texts = [_texts(block.cells[index]) for index in keyed]
    # Whether a channel's number comes as 01, 1 or 1.0 depends on how its block was parsed.
    for place, index in enumerate(keyed):
        if sheet.columns[index].kind == "number":
            texts[place] = pc.replace_substring_regex(texts[place], r"^0*(\d+?)(?:\.0*)?$", r"\1")
    return pc.binary_join_element_wise(*texts, _JOINT)


def _first_rows(sheet: Sheet, keyed: Sequence[int]) -> dict[str, list[list[str]]]:
    """By channel, the first cells of each column. This takes the whole file, since a channel can join late."""
    samples: dict[str, list[list[str]]] = {}
    header = _JOINT.join(sheet.columns[index].header for index in keyed)
    for block in sheet.blocks(range(len(sheet.columns))):
        keys = _keys(sheet, block, keyed)
        for key in pc.unique(keys).to_pylist():
            sample = samples.setdefault(key, [[] for _ in sheet.columns])
            check_width(len(samples), sheet.path)
            if room := SAMPLED_ROWS - len(sample[0]):
                rows = np.flatnonzero(np.asarray(pc.equal(keys, key)))[:room]
                for index, column in enumerate(sheet.columns):
                    texts = _texts(block.cells[index].take(rows)).to_pylist()
                    is_parsed = not pa.types.is_string(block.cells[index].type)
                    sample[index] += [text.replace(".", column.decimal) for text in texts] if is_parsed else texts
    samples.pop(header, None)
    return samples


def _blocks(sheet: Sheet, keyed: Sequence[int], key: str, wanted: Sequence[int]) -> Iterator[Block]:
    for block in sheet.blocks(sorted({*keyed, *wanted})):
        rows = np.flatnonzero(np.asarray(pc.equal(_keys(sheet, block, keyed), key)))
        cells = {i: pa.nulls(len(rows), pa.string()) if i in keyed else block.cells[i].take(rows) for i in wanted}
        yield Block(block.lines[rows], cells, block.faults)
