"""The CHF table of a campaign for a paper, as Excel and LaTeX."""

import datetime
import io
import math
import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import xlsxwriter

from dryout.analysis.catalogue import to_note
from dryout.report.methods import Uncertainty
from dryout.report.numbers import MINUS, MISSING, Display, rounded_pair

# Column, and its symbol in plain text and in LaTeX.
_COLUMNS = (
    ("G", "G", "$G$"),
    ("T_in", "T_in", r"$T_\mathrm{in}$"),
    ("P_out", "P_out", r"$P_\mathrm{out}$"),
    ("x_out", "x_out", r"$x_\mathrm{out}$"),
    ("q_eff", "q_eff", r"$q''_\mathrm{eff}$"),
    ("q_p", "q_p", r"$q''_\mathrm{p}$"),
    ("q_eff_next", "q_eff_next", r"$q''_\mathrm{eff,next}$"),
)
_INLET_QUALITY = ("x_in", "x_in", r"$x_\mathrm{in}$")
_NOTE = "Uncertainties are 95 % expanded uncertainties. CHF lies between the flux given and that of the next step."
_AT_HELD_POWER = " Where there is no next step, the power was held and the flow, the inlet or the pressure was stepped."
_SYNTHETIC = "Synthetic data, not measurements. "
_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "²": "$^2$",
    "³": "$^3$",
    "°": r"$^\circ$",
    "Δ": r"$\Delta$",
    "±": r"$\pm$",
    "µ": r"$\mu$",
    "μ": r"$\mu$",
    MINUS: "$-$",
    MISSING: "--",
}

Rows = Sequence[Mapping[str, Any]]


def _caption(title: str, rows: Rows) -> str:
    note = _NOTE + _AT_HELD_POWER * any(map(_held_its_power, rows))
    return f"{_SYNTHETIC * any(row['synthetic'] for row in rows)}Critical heat flux: {title}. {note}"


def _held_its_power(row: Mapping[str, Any]) -> bool:
    return row["approach"] not in ("power", "")


def _bracketed(rows: Rows) -> Rows:
    """At a held power the next step has the same flux, which would pass for a very narrow bracket."""
    return [{**row, "q_eff_next": math.nan} if _held_its_power(row) else row for row in rows]


def _columns(rows: Rows) -> Sequence[tuple[str, str, str]]:
    """The temperature of a boiling inlet says nothing of its quality."""
    boils = any(row.get("x_in", math.nan) > 0 for row in rows)
    return [*_COLUMNS[:2], *[_INLET_QUALITY] * boils, *_COLUMNS[2:]]


def excel_table(title: str, rows: Rows, display: Display) -> bytes:
    """`rows` are rows of `chf.csv`. Text is written as text, so no cell can become a formula."""
    sink, rows, columns = io.BytesIO(), _bracketed(rows), _columns(rows)
    with xlsxwriter.Workbook(sink, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})  # the same table gives the same bytes
        sheet, bold = book.add_worksheet("CHF"), book.add_format({"bold": True})
        headers = ["run"]
        for column, name, _ in columns:
            names = [name] if column == "q_eff_next" else [name, f"U_{name}"]
            headers += [display.label(name, column, difference=name.startswith("U_")) for name in names]
        for index, header in enumerate([*headers, "flags"]):
            sheet.write_string(0, index, header, bold)
            sheet.set_column(index, index, max(len(header) + 2, 14))
        for line, row in enumerate(rows, start=1):
            sheet.write_string(line, 0, row["run"])
            numbers = [text for column, _, _ in columns for text in rounded_pair(*display.pair(row, column))][:-1]
            for index, text in enumerate(numbers, start=1):
                if text not in ("", MISSING):
                    text = text.replace(MINUS, "-")
                    digits = "General" if "e" in text else re.sub(r"^-?\d+", "0", re.sub(r"\d", "0", text))
                    sheet.write_number(line, index, float(text), book.add_format({"num_format": digits}))
            sheet.write_string(line, len(headers), row["flags"])
        sheet.write_string(len(rows) + 2, 0, _caption(title, rows))
        sheet.freeze_panes(1, 1)
    return sink.getvalue()


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(character, character if character.isprintable() else " ") for character in text)


def latex_table(title: str, rows: Rows, display: Display) -> bytes:
    """A `table*` that needs the booktabs package only."""
    rows, columns = _bracketed(rows), _columns(rows)

    def line(cells: Sequence[str]) -> str:
        return "    " + " & ".join(cells) + r" \\"

    body = [
        line(
            [
                latex_text(row["run"]) + r"$^\dagger$" * bool(to_note(row["flags"])),
                *(_math(display.with_error(row, column)) for column, _, _ in columns),
            ]
        )
        for row in rows
    ]
    lines = [
        r"% Needs \usepackage{booktabs}.",
        r"\begin{table*}",
        r"  \centering\footnotesize\setlength{\tabcolsep}{4pt}",
        rf"  \caption{{{latex_text(_caption(title, rows))}{_footnote(rows)}}}",
        rf"  \begin{{tabular}}{{l{'c' * len(columns)}}}",
        r"    \toprule",
        line(["Run", *(symbol for _, _, symbol in columns)]),
        line(["", *(latex_text(display.unit(column)) for column, _, _ in columns)]),
        r"    \midrule",
        *body,
        r"    \bottomrule",
        r"  \end{tabular}",
        r"\end{table*}",
    ]
    return "\n".join([*lines, ""]).encode()


def latex_methods(paragraph: str, uncertainties: Sequence[Uncertainty]) -> bytes:
    rows = (" & ".join(map(latex_text, (row.quantity, row.size, row.basis))) for row in uncertainties)
    lines = [
        r"% A draft, to check and to put in your own words. Needs \usepackage{booktabs}.",
        textwrap.fill(latex_text(paragraph), 100, break_long_words=False, break_on_hyphens=False),
        "",
        r"\begin{table}",
        r"  \centering\footnotesize",
        r"  \caption{Uncertainties, at 95 \%.}",
        r"  \begin{tabular}{lll}",
        r"    \toprule",
        r"    Quantity & Uncertainty & Basis \\",
        r"    \midrule",
        *(rf"    {row} \\" for row in rows),
        r"    \bottomrule",
        r"  \end{tabular}",
        r"\end{table}",
    ]
    return "\n".join([*lines, ""]).encode()


def _footnote(rows: Rows) -> str:
    names = sorted({flag.name.replace("_", " ") for row in rows for flag in to_note(row["flags"])})
    return rf" $^\dagger$Flagged: {', '.join(names)}." if names else ""


def _math(number: str) -> str:
    return "--" if number == MISSING else "$" + number.replace("±", r"\pm").replace(MINUS, "-") + "$"
