"""Editing a `<run>.toml` as a person would: what is there stays in its place, with its comments."""

import datetime
import tomllib
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import tomlkit

from dryout.encoding import decode, printable, read_toml
from dryout.errors import DataError, DryoutError
from dryout.lab.runs import Run
from dryout.store.files import write_files


class ChangedOnDisk(DryoutError):
    """What a person decided on is no longer what is there."""

    def __init__(self, what: object) -> None:
        super().__init__(f"{what} changed meanwhile, so nothing was saved. Look at the run as it is now.")


@dataclass(frozen=True)
class RunFile:
    path: Path
    content: bytes | None
    """As it was read. None if there was no such file."""

    @classmethod
    def of(cls, run: Run) -> Self:
        path = run.path.parent / f"{run.name}.toml"
        return cls(path, _content(path))

    def with_decisions(
        self, added: Sequence[Mapping[str, str]], withdrawn: Collection[int], by: str, reason: str
    ) -> str:
        """A withdrawn decision stays as a comment, under the name and the reason for withdrawing it."""
        sections, earlier = _sections(self._text), self._settings.get("decision", [])
        if any(place >= len(earlier) for place in withdrawn):
            raise DataError(f"{self.path} has no such decision to withdraw.")
        new = [{**decision, "by": by, "reason": reason} for decision in added]
        note = f"# Withdrawn by {printable(by)} on {datetime.date.today()}: {printable(reason)}\n"
        top = tomlkit.parse(sections[0])
        if "decision" in top:  # written as `decision = [{...}]`, to which no [[decision]] can be added
            sections[0] = _with_inline_decisions(top, new, withdrawn, note)
        else:
            places = [place for place, section in enumerate(sections) if "decision" in tomllib.loads(section)]
            for place in withdrawn:
                sections[places[place]] = note + _commented(sections[places[place]])
            sections += ["\n" + tomlkit.dumps({"decision": [decision]}) for decision in new]
        kept = [decision for place, decision in enumerate(earlier) if place not in withdrawn]
        return self._checked(sections, "decision", [*kept, *new])

    def with_sign_off(self, by: str, result_hash: str, comment: str) -> str:
        sign_off: dict[str, Any] = {"by": by, "result": result_hash[:12], "date": datetime.date.today()}
        if comment or "comment" in self._settings.get("sign_off", {}):
            sign_off["comment"] = comment
        sections = _sections(self._text)
        place = next((place for place, section in enumerate(sections) if "sign_off" in tomllib.loads(section)), None)
        if place is None:
            sections.append("\n" + tomlkit.dumps({"sign_off": sign_off}))
        else:
            document: Any = tomlkit.parse(sections[place])
            document["sign_off"].update(sign_off)
            sections[place] = document.as_string()
        return self._checked(sections, "sign_off", sign_off)

    def is_unchanged(self) -> bool:
        return _content(self.path) == self.content

    def write(self, text: str) -> None:
        """All or nothing, and only over what was read."""
        if self.path.is_symlink():
            raise DataError(f"{self.path} is a link, which others may share. Edit it by hand.")
        if not self.is_unchanged():
            raise ChangedOnDisk(self.path)
        line_end = "\r\n" if b"\r\n" in (self.content or b"") else "\n"
        mode = None if self.content is None else self.path.stat().st_mode
        write_files(self.path.parent, {self.path.name: text.replace("\n", line_end).encode()})
        if mode is not None:
            with suppress(OSError):  # a share may not allow it
                self.path.chmod(mode)

    @property
    def _text(self) -> str:
        text = decode(self.content or b"").replace("\xa0", " ")
        return text if not text or text.endswith("\n") else text + "\n"

    @property
    def _settings(self) -> dict[str, Any]:
        return read_toml(self.content or b"")

    def _checked(self, sections: Sequence[str], key: str, value: Any) -> str:
        """The edited text, which must say what it said before but for this value."""
        text = "".join(sections) if self._text else "".join(sections).lstrip("\n")
        with suppress(tomllib.TOMLDecodeError):
            if {key: []} | tomllib.loads(text) == self._settings | {key: value}:
                return text
        raise DataError(f"{self.path} cannot be given this edit without changing its meaning. Edit it by hand.")


def _content(path: Path) -> bytes | None:
    return path.read_bytes() if path.exists() else None


def _sections(text: str) -> list[str]:
    """The keys at the top, and then each table with the lines below it.

    They are edited singly, since tomlkit would gather tables of one name and leave their comments behind.
    """
    sections = [""]
    for line in text.split("\n")[:-1]:
        if line.lstrip().startswith("["):
            with suppress(tomllib.TOMLDecodeError):  # then the line is within a string or an array
                tomllib.loads(sections[-1])
                sections.append("")
        sections[-1] += line + "\n"
    return sections


def _commented(section: str) -> str:
    lines = section.split("\n")
    return "\n".join(line if line.strip()[:1] in ("", "#") else f"# {line}" for line in lines)


def _with_inline_decisions(top: Any, new: Sequence[Mapping[str, str]], withdrawn: Collection[int], note: str) -> str:
    decisions = top["decision"]
    # The whole array is quoted, since a comment within it goes with the entry beside it.
    record = note + _commented(f"decision = {decisions.as_string()}\n") if withdrawn else ""
    for place in sorted(withdrawn, reverse=True):
        del decisions[place]
    for decision in new:
        decisions.append(table := tomlkit.inline_table())
        table.update(decision)
    return str(top.as_string() + record)
