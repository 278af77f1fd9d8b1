"""A file as `dryout inspect` sees it, and logs in the formats that need a writer."""

from types import SimpleNamespace

from dryout.formats import Hints
from dryout.survey.sheets import start_text, survey, whole_duration, whole_rows


def seen(path):
    surveys = survey(path, Hints())
    channels = [channel for one in surveys for channel in one.channels]
    return SimpleNamespace(
        format=surveys[0].sheet.format,
        rows=whole_rows(surveys),
        start=start_text(surveys[0].start),
        duration=whole_duration(surveys),
        units={channel.column.name: channel.column.unit for channel in channels},
        means={channel.column.name: channel.mean for channel in channels},
        counts={channel.column.name: channel.count for channel in channels},
        channels=channels,
    )


def lvm_opening(x_columns="One", separator="\t", decimal="."):
    tags = {
        "LabVIEW Measurement": "",
        "Writer_Version": "2",
        "Separator": "Tab" if separator == "\t" else "Comma",
        "Decimal_Separator": decimal,
        "X_Columns": x_columns,
        "Date": "2020/01/01",
        "Time": "01:01:01",
        "***End_of_Header***": "",
    }
    return "".join(f"{tag}{separator}{value}\n" for tag, value in tags.items()) + f"{separator}\n"


def lvm_segment(units, step, time="10:00:00.5", x0=0.0, separator="\t"):
    """The header of a segment with one X column or none. `units` is by channel."""
    tags = {"Date": "2024/05/06", "Time": time, "X0": f"{x0:.6E}", "Delta_X": f"{step:.6f}"}
    rows = [
        ["Channels", str(len(units))],
        *([tag] + [value] * len(units) for tag, value in tags.items()),
        ["Y_Unit_Label", *units.values()],
        ["***End_of_Header***"],
        ["X_Value", *units, "Comment"],
    ]
    return "".join(separator.join(row) + "\n" for row in rows)
