"""Edits of a run's file keep what a person wrote there."""

import datetime
import tomllib

import pytest

from dryout.errors import DataError
from dryout.review.run_file import ChangedOnDisk, RunFile

BY_HAND = '''\
# Run of the Tuesday.
notes = """
[[decision]] is not one here
"""

# The loose one.
[[decision]]  # first
action = "exclude_sensor"
sensor = "tc2"  # see the photograph
by = "A"
reason = """It was
loose."""

# Signed before lunch.
[sign_off]
by = "A"  # in haste
result = "0123456789ab"
comment = "Fine."

# Afterthought.
[[decision]]
action = "exclude_run"
by = "B"
reason = "Leak."
'''
NEW = {"action": "exclude_step", "at": "300 s"}
COMMENTS = [line[line.index("#") :] for line in BY_HAND.splitlines() if "#" in line]


def on_disk(tmp_path, content):
    (path := tmp_path / "run.toml").write_bytes(content)
    return RunFile(path, content)


def test_a_decision_is_appended_as_a_person_would_write_it(tmp_path):
    text = on_disk(tmp_path, BY_HAND.encode()).with_decisions([NEW], (), "C", "A bubble.")
    assert text == BY_HAND + '\n[[decision]]\naction = "exclude_step"\nat = "300 s"\nby = "C"\nreason = "A bubble."\n'


def test_a_withdrawn_decision_stays_as_a_comment_with_its_own(tmp_path):
    text = on_disk(tmp_path, BY_HAND.encode()).with_decisions([], {0}, "C", "It was tight.")
    assert [decision["by"] for decision in tomllib.loads(text)["decision"]] == ["B"]
    assert f"# The loose one.\n# Withdrawn by C on {datetime.date.today()}: It was tight.\n# [[decision]]" in text
    assert sorted(COMMENTS, key=text.index) == COMMENTS


def test_a_new_sign_off_takes_the_place_of_the_old(tmp_path):
    text = on_disk(tmp_path, BY_HAND.encode()).with_sign_off("C", "f" * 64, "")
    expected = {"by": "C", "result": "f" * 12, "date": datetime.date.today(), "comment": ""}
    assert tomllib.loads(text)["sign_off"] == expected
    assert sorted(COMMENTS, key=text.index) == COMMENTS


def test_inline_tables_are_edited_as_they_are(tmp_path):
    content = b'decision = [\n  { action = "exclude_run", by = "B", reason = "Leak." },  # mine\n]\n'
    file = on_disk(tmp_path, content + b'sign_off = { by = "A", result = "0123456789ab" }')
    text = file.with_decisions([NEW], {0}, "C", "Why.")
    assert tomllib.loads(text)["decision"] == [NEW | {"by": "C", "reason": "Why."}]
    assert "# mine" in text
    assert tomllib.loads(file.with_sign_off("C", "f" * 64, "Good."))["sign_off"]["comment"] == "Good."


def test_a_persons_words_cannot_become_settings(tmp_path):
    words = 'x"\n[sign_off]\nby = "\\ """ \x1b \u2028 é'
    settings = tomllib.loads(on_disk(tmp_path, BY_HAND.encode()).with_decisions([NEW], {1}, words, words))
    assert settings["decision"][1] == NEW | {"by": words, "reason": words}
    assert settings["sign_off"]["by"] == "A"


def test_a_file_from_windows_keeps_its_line_ends_and_its_letters(tmp_path):
    file = on_disk(tmp_path, "# 30 °C\r\nnotes = 'a'".encode("cp1252"))
    file.path.chmod(0o660)
    file.write(file.with_decisions([NEW], (), "C", "Why."))
    assert file.path.read_bytes().startswith("# 30 °C\r\nnotes = 'a'\r\n\r\n[[decision]]\r\n".encode())
    assert file.path.stat().st_mode & 0o777 == 0o660


@pytest.mark.parametrize("read", [None, b"# as it was\n"])
def test_a_file_that_changed_meanwhile_is_not_overwritten(tmp_path, read):
    path = on_disk(tmp_path, b"# a colleague's\n").path
    with pytest.raises(ChangedOnDisk):
        RunFile(path, read).write("# mine\n")
    assert path.read_bytes() == b"# a colleague's\n"


def test_a_link_is_not_written_through(tmp_path):
    shared = on_disk(tmp_path, b"# shared\n")
    (link := tmp_path / "link.toml").symlink_to(shared.path)
    with pytest.raises(DataError, match="is a link"):
        RunFile(link, shared.content).write("# mine\n")
