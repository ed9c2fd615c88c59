"""The help comes in layers, and the completion and the manual page know every command."""
import re
import shlex
import subprocess

import pytest
from command import FLITLOOM, ROOT, flitloom

COMMANDS = ("run check schedule predict cosim verify verilate generate cost calibrate sweep search "
            "convert keys").split()


def names(*words):
    return flitloom("keys", "--names", *words).stdout.split()


@pytest.mark.parametrize("command", COMMANDS)
def test_help_is_short_and_the_manual_page_has_its_options(command):
    text = flitloom(command, "--help").stdout
    assert len(text.splitlines()) <= 60
    page = (ROOT / "cli/share/flitloom.1").read_text().replace("\\-", "-")
    assert f".B {command}\n" in page
    assert [option for option in re.findall(r"--[a-z]+", text) if option not in page] == []


@pytest.mark.parametrize("command", ["run", "check", "schedule", "predict"])
def test_the_examples_of_the_help_work(command, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    lines = re.findall(rf"^  flitloom ({command} .*)", flitloom(command, "--help").stdout, re.M)
    assert lines
    for line in lines:
        done = flitloom(*shlex.split(line), cwd=tmp_path)
        assert done.returncode == 0, done.stderr


def test_keys_lists_a_table_or_what_matches_a_word():
    assert names("Router") == [name for name in names() if name.startswith("router.")]
    assert {"router.credit_cycles", "router.wait_for_tail_credit"} < set(names("credit"))
    assert names("router.vcs") == ["router.vcs"]
    done = flitloom("keys", "trafic")
    assert done.returncode == 2 and "did you mean 'traffic'" in done.stderr


@pytest.mark.parametrize("words, expected", [
    ([""], COMMANDS), (["run", "--re"], ["--report"]), (["keys", "rou"], ["router"]),
    (["run", "a.toml", "router.vc_d"], ["router.vc_depth="]), (["run", "exam"], []),
    (["search", "a.toml", "--minimize", "area"], ["area_um2"]),
    (["--v"], ["--version"]), (["run", "--engine", "cons"], ["conservative"]),
    (["run", "--json", "ro"], []), (["run", "a.toml", "--threads", "ro"], []),
])
def test_completion(words, expected):
    script = (f'source {shlex.quote(str(ROOT / "cli/share/completion.sh"))}; COMP_WORDS=("$@"); '
              'COMP_CWORD=$(($# - 1)); _flitloom; echo "${COMPREPLY[@]}"')
    done = subprocess.run(["bash", "-c", script, "-", FLITLOOM, *words], capture_output=True,
                          text=True)
    assert done.stdout.split() == expected
