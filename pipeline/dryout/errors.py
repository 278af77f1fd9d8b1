"""Errors that a user can act on. A message names the file, the line or key, the cause and the remedy."""

from collections.abc import Iterable
from difflib import get_close_matches
from types import UnionType


class DryoutError(Exception):
    """Base of every error that dryout raises on purpose."""

    exit_status = 1


class DataError(DryoutError):
    """A log or table cannot be used. Trying again will not help until it changes."""


class UsageError(DryoutError):
    """The call or the rig file is wrong."""

    exit_status = 2


class UnitError(DryoutError, ValueError):
    """A unit is unknown or has the wrong dimension. A ValueError too, so that pydantic adds the key."""

    exit_status = 2


def require_type(given: object, kind: type | UnionType, argument: str, in_words: str) -> None:
    """For the public calls, whose arguments no type checker has seen."""
    if not isinstance(given, kind):
        raise UsageError(f"{argument} must be {in_words}, not {type(given).__name__}.")


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known word nearest to `word`, with a leading space, or nothing."""
    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    return f" Did you mean '{by_folded[nearest[0]]}'?" if nearest else ""
