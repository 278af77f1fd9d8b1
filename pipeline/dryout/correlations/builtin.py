"""Every built-in correlation. To add one, declare it in a module here and list it below."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from dryout.correlations import (
    basu,
    dryout_quality,
    friction,
    heat_transfer,
    heat_transfer_tubes,
    katto,
    microchannels,
    rectangular,
    shah,
    tubes,
)
from dryout.correlations.correlation import Correlation
from dryout.correlations.groeneveld import groeneveld, read_look_up_table
from dryout.correlations.quantities import quantity_named
from dryout.errors import UsageError, suggestion

_LOCAL = (
    *heat_transfer.CORRELATIONS,
    *heat_transfer_tubes.CORRELATIONS,
    *friction.CORRELATIONS,
    *dryout_quality.CORRELATIONS,
)


def catalogue(table: Path | str | None = None, *, quantity: str = "chf") -> list[Correlation]:
    """The built-in correlations of one quantity. `table` is the file of Groeneveld's look-up table of CHF."""
    if (forms := quantity_named(quantity).forms) != "chf":
        if table:
            raise UsageError(f"the look-up table is of CHF, so it has no use for {quantity}. Leave it out.")
        return [correlation for correlation in _LOCAL if correlation.quantity == forms]
    return [
        tubes.BOWRING,
        tubes.BIASI,
        katto.KATTO_OHNO,
        shah.SHAH,
        tubes.HALL_MUDAWAR,
        groeneveld(read_look_up_table(Path(table)) if table else None),
        tubes.ZHANG,
        microchannels.WOJTAN,
        microchannels.BOWERS_MUDAWAR,
        microchannels.KOSAR,
        microchannels.QU_MUDAWAR,
        microchannels.RODAY_JENSEN,
        katto.KATTO_OHNO_MILANI,
        tubes.ZHANG_MILANI,
        microchannels.WOJTAN_MILANI,
        basu.WOJTAN_BASU,
        basu.BASU,
        basu.BASU_UPDATED,
        basu.BASU_SUBCOOLED,
        katto.KATTO_RECTANGULAR,
        rectangular.MISHIMA_ISHII,
        rectangular.SUDO,
        rectangular.OH_ENGLERT,
    ]


def assemble(
    table: Path | str | None = None,
    extra: Sequence[Correlation | Path | str] = (),
    only: Sequence[str] = (),
    quantity: str = "chf",
) -> list[Correlation]:
    """The built-in correlations, or `only` those named, and then each `extra` one or file of a refit."""
    built_in, added = catalogue(table, quantity=quantity), list[Correlation]()
    forms = quantity_named(quantity).forms
    for item in extra:
        if not isinstance(item, Correlation):
            from dryout.correlations.refits import read_refit

            item = read_refit(Path(item), forms, lambda name: select([*built_in, *added], [name])[0])
        if item.quantity != forms:
            raise UsageError(f"'{item.name}' is a correlation of {item.quantity}, not of {quantity}.")
        added.append(item)
    everything = [*built_in, *added]
    return select(everything, [*only, *(c.name for c in added)] if only else [c.name for c in everything])


def by_name(correlations: Iterable[Correlation]) -> dict[str, Correlation]:
    named: dict[str, Correlation] = {}
    for correlation in correlations:
        if correlation.name in named:
            raise UsageError(f"two correlations are named '{correlation.name}'. Give one another name.")
        named[correlation.name] = correlation
    return named


def select(correlations: Iterable[Correlation], names: Sequence[str]) -> list[Correlation]:
    """Those of `correlations` that have these names, each once."""
    named = by_name(correlations)
    for name in names:
        if name not in named:
            hint = suggestion(name, named) or f" Known: {', '.join(named)}."
            raise UsageError(f"there is no correlation {name!r}.{hint}")
    return [named[name] for name in dict.fromkeys(names)]
