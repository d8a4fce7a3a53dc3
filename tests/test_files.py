import os

import pytest

from kneedeap.errors import InputError
from kneedeap.files import write_atomic
from kneedeap.text import printable, spreadsheet_text


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    write_atomic(tmp_path / "plans.json", "old é")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match=r"plans\.json.*No space left"):
        write_atomic(tmp_path / "plans.json", "new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == ["old é".encode()]


def test_terminal_codes_in_a_name_are_shown_not_obeyed():
    assert printable("Tromsø\x1b[2J\r") == "Tromsø\\x1b[2J\\r"


@pytest.mark.parametrize("formula", ["=1+1", "+1", "-a", "@SUM(A1)"])
def test_a_formula_stays_text(formula):
    assert spreadsheet_text(formula) == f"'{formula}"
