"""What a user sees of Verilator's own trouble. A script stands in for it."""
import os
import pty
import subprocess

import pytest
from command import EXAMPLES, FLITLOOM, refusal

CREDIT = EXAMPLES / "own-pins/credit.toml"


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    def install(commands):
        script = tmp_path / "verilator"
        script.write_text('#!/bin/sh\n[ "$1" = --version ] && exec echo Verilator 5.007 devel\n'
                          f'{commands}\nexit 1\n')
        script.chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
        monkeypatch.setenv("FLITLOOM_CACHE", str(tmp_path / "cache"))
    return install


@pytest.mark.parametrize("line", ["%Error: Internal Error: a.sv:2:11: ../V3LinkDot.cpp:416: Lost",
                                  "%Error: Verilator internal fault, sorry."])
def test_an_internal_error_is_shown_as_that(stand_in, line):
    stand_in(f'echo "{line}"')
    text = refusal(CREDIT)
    assert "Verilator 5.007 had an internal error" in text and "5.006" in text and line in text


def test_one_that_follows_a_mistake_is_not(stand_in):
    stand_in('echo "%Error: a.sv:1:1: syntax error"; echo "%Error: Internal Error: lost"')
    assert "Verilator refused the RTL" in refusal(CREDIT)


def test_a_long_build_shows_progress_only_on_a_terminal(stand_in):
    stand_in("sleep 2")
    screen, terminal = pty.openpty()
    subprocess.run([FLITLOOM, "run", CREDIT], stderr=terminal, timeout=60)
    assert b"\rVerilator is reading the RTL, 1 s" in os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    assert "is reading" not in refusal(CREDIT)
