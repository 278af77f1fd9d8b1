"""The text of a first rig file. What is guessed says so, and what only the user knows is left blank."""

import re
from collections.abc import Iterator, Sequence

from dryout.formats import Column, Sheet
from dryout.rig.load import BLANK
from dryout.rig.sensors import PREHEATER, Preheater, Sensors
from dryout.survey.roles import Guess, guess_roles
from dryout.survey.sheets import Survey
from dryout.units import is_gauge

_OPENING = """\
# A draft by `dryout init`. Check each line marked GUESS, replace each ?, and fill in the geometry.
format = 1
name = {name}
fluid = "?"  # a name such as "Water", "R134a" or "HFE-7100", or the path of a saturation table
{barometer}barometer = "? kPa"  # needed for gauge pressures

# Remove the # signs before ONE of these three tables, and fill in its sizes.

# [geometry]
# kind = "heat_sink"  # rectangular channels in a block that is heated from below
# channels = "?"  # a whole number, without quotes
# channel_width = "? mm"
# channel_height = "? mm"
# cell_width = "? mm"  # one channel and one fin
# base_width = "? mm"
# heated_length = "? mm"
# conductivity = "? W/(m*K)"  # or a table: [["20 degC", "? W/(m*K)"], ["150 degC", "? W/(m*K)"]]

# [geometry]
# kind = "tube"  # heated by current through its wall
# inner_diameter = "? mm"
# outer_diameter = "? mm"
# heated_length = "? mm"
# conductivity = "? W/(m*K)"

# [geometry]
# kind = "custom"
# flow_area = "? mm^2"
# heated_perimeter = "? mm"
# wetted_perimeter = "? mm"
# heated_length = "? mm"
"""
_SENSORS = """
[sensors]
# Add each instrument's 95 % bound, like accuracy = "0.5 %". For what is not logged, give a constant, like
# P_out = { value = "1.2 bar" }. In place of power, give voltage with current or with resistance."""
_WALL = """
[wall]
# Thermocouples on the heated wall. Remove any other. Add z = "5 mm" for the distance from the start of
# heating, and in a heat sink depth = "2 mm" for that below the channel floor. Give those that lie in one line at
# different depths a shared name, like rake = "centre"."""
_PREHEATER = """
# A preheater's power, and the temperature of the liquid that enters it, give the quality of a two-phase inlet."""
_CHOICES = """
# [heat_flux]
# source = "rake"  # take the flux from the rakes, not from the electrical power

# [heat_loss]
# method = "dry"  # take off the loss that runs with an empty section show; "fit" takes it from single-phase steps

# [offsets]
# correct = true  # take off each thermometer's offset, as a stretch with the heater off shows it"""
_RAKE = re.compile(r"rake[ _-]*([a-z](?![a-z])|\d+(?=[ _.-]+\w))?", re.IGNORECASE)
_NEEDED = ("flow", "T_in", "P_out")


def draft_rig(name: str, surveys: Sequence[Survey], decimal: str | None) -> str:
    """`surveys` are those of one run's files."""
    # Sheets with the same columns are parts of one log, such as one for each step.
    distinct = {tuple(column.name for column in one.sheet.columns): one for one in reversed(surveys)}
    surveys = [one for one in surveys if any(one is kept for kept in distinct.values())]
    guesses = guess_roles([(one.sheet, readings) for one in surveys for readings in one.channels])
    has_gauge = any("P_" in (guess.role or "") and is_gauge(guess.unit or "") for guess in guesses)
    sheets = [one.sheet for one in surveys]
    lines = [
        _OPENING.format(name=_quoted(f"Rig of {name}"), barometer="" if has_gauge else "# "),
        *_time(surveys),
        *(["", '[files."*"]', f'decimal = "{decimal}"'] if decimal else []),
        _SENSORS,
        *_sensors(guesses, sheets),
        _PREHEATER,
        *_preheater(guesses, sheets),
        _WALL,
        *_walls(guesses, sheets),
        _CHOICES,
    ]
    if unused := [guess for guess in guesses if guess.role is None]:
        lines += ["", "# The other channels:", *(f"# {_sensor(guess, sheets)}  # {_range(guess)}" for guess in unused)]
    return "\n".join(lines) + "\n"


def _escaped(text: str) -> str:
    return "".join(
        c if c.isprintable() else "\ufffd" if "\ud800" <= c <= "\udfff" else f"\\U{ord(c):08X}" for c in text
    )


def _quoted(text: str) -> str:
    return '"' + _escaped(re.sub(r'["\\]', r"\\\g<0>", text)) + '"'


def _time(surveys: Sequence[Survey]) -> Iterator[str]:
    yield "[time]"
    clock = surveys[0].clock
    if len(surveys) == 1 and clock and clock.assumes_seconds:
        yield f"column = {_quoted(_column_name(clock.sheet, clock.sheet.columns[clock.columns[0]]))}"
        yield 'unit = "s"  # GUESS'
        return
    for one in surveys:
        if one.clock:
            source = " and ".join(_quoted(one.sheet.columns[i].header) for i in one.clock.columns)
            yield _escaped(f"# {one.sheet.path.name} is timed by {source or 'its stated interval'}.")
    for note in dict.fromkeys(note for one in surveys for note in one.notes if "[time]" in note):
        yield f"# {_escaped(note)}"


def _sensors(guesses: Sequence[Guess], sheets: Sequence[Sheet]) -> Iterator[str]:
    found = {guess.role: guess for guess in guesses}
    needed = {*_NEEDED, *(("voltage", "current") if found.keys() & {"voltage", "current"} else ("power",))}
    if "resistance" in found and "current" not in found:
        needed = {*_NEEDED, "voltage", "resistance"}
    for role in Sensors.model_fields:
        if guess := found.get(role):
            # An optional sensor that lacks its calibration must not stand in the way of a first result.
            is_left_out = guess.is_signal and role not in needed
            yield f"{'# ' * is_left_out}{role} = {_sensor(guess, sheets)}  # {_remark(guess)}"
        elif role in needed:
            yield f'{role} = {{ column = "{BLANK}", unit = "{BLANK}" }}  # no channel is evidently this'
            if role == "current":
                yield '# resistance = { value = "? ohm" }  # in place of the line above'


def _preheater(guesses: Sequence[Guess], sheets: Sequence[Sheet]) -> Iterator[str]:
    """The table is optional, so it is commented out unless the log has all that it needs."""
    found = {role: guess for role in Preheater.model_fields for guess in guesses if guess.role == PREHEATER + role}
    electrical = ["power"]
    if found.keys() & {"voltage", "current"}:
        electrical = ["voltage", "resistance" if "resistance" in found and "current" not in found else "current"]
    needed = [*electrical, "T_in"]
    usable = {role for role, guess in found.items() if not guess.is_signal}
    is_complete = usable >= set(needed)
    yield f"{'# ' * (not is_complete)}[preheater]"
    for role in dict.fromkeys([*needed, *found]):
        is_left_out = not is_complete or role not in usable or role not in (*needed, "P_in")
        if guess := found.get(role):
            yield f"{'# ' * is_left_out}{role} = {_sensor(guess, sheets)}  # {_remark(guess)}"
        else:
            yield f'# {role} = {{ column = "{BLANK}", unit = "{BLANK}" }}'


def _walls(guesses: Sequence[Guess], sheets: Sequence[Sheet]) -> Iterator[str]:
    taken = set(Sensors.model_fields)
    for guess in (guess for guess in guesses if guess.role == "wall"):
        key = re.sub("[^A-Za-z0-9]+", "_", guess.readings.column.name).strip("_")
        key = key if key[:1].isalpha() else f"tc{key}"
        while key in taken:
            key += "_"
        taken.add(key)
        rake = _RAKE.search(guess.readings.column.name)
        place = [f'depth = "{BLANK} mm"', f'rake = "rake{rake[1] or ""}"'] if rake else []
        yield f"{key} = {_sensor(guess, sheets, place)}  # {_remark(guess)}"


def _column_name(sheet: Sheet, column: Column) -> str:
    """The shortest way to name this column alone."""
    for name in (column.name, column.header):
        if name != BLANK and sum(name in (other.name, other.header) for other in sheet.columns) == 1:
            return name
    return f"column {next(i for i, other in enumerate(sheet.columns) if other is column) + 1}"


def _sensor(guess: Guess, sheets: Sequence[Sheet], more: Sequence[str] = ()) -> str:
    sheet = guess.sheet
    name = _column_name(sheet, guess.readings.column)
    keys = [f"column = {_quoted(name)}", f"unit = {_quoted(guess.unit or BLANK)}"]
    if any(other.label != sheet.label and name in (c.name for c in other.columns) for other in sheets):
        keys.append(f"file = {_quoted(sheet.name or sheet.path.name)}")
    if guess.is_signal and guess.role:
        keys.append(f"calibration = {{ {_calibration(guess)} }}")
    return f"{{ {', '.join([*keys, *more])} }}"


def _calibration(guess: Guess) -> str:
    if guess.role == "flow" and "A" not in (guess.unit or ""):
        return f'kind = "pulses", k_factor = "{BLANK} pulses/l"'
    if guess.role == "wall" or "T_" in (guess.role or ""):
        return f'kind = "thermocouple", type = "{BLANK}", cold_junction = "{BLANK} degC"'
    return f'kind = "linear", gain = "{BLANK}", offset = "{BLANK}", unit = "{BLANK}"'


def _remark(guess: Guess) -> str:
    what = ["role", *["unit"] * (guess.unit_is_guessed and bool(guess.unit)), *["calibration"] * guess.is_signal]
    bias = "; an extreme of each interval, not its mean" * guess.readings.column.name.endswith((" Min", " Max"))
    return f"GUESS: {', '.join(what)}; {_range(guess)}{bias}"


def _range(guess: Guess) -> str:
    readings = guess.readings
    overloads = f", and {readings.overloads:,} overloads" if readings.overloads else ""
    return f"reads {readings.low:.4g} to {readings.high:.4g}{overloads}" if readings.count else "no valid reading"
