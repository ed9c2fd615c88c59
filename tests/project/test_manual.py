"""The manual's commands work, and its links lead somewhere."""
import json
import os
import re
import shlex
import subprocess
import sys

import pytest
from command import BUILD, ROOT

PAGES = sorted((ROOT / "docs").glob("*.md"))
CHIP_PAGES = sorted((ROOT / "examples/chips").glob("*.md"))
ALL_PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *PAGES, *CHIP_PAGES]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\(([^)\s]+)\)")
STATUS = re.compile(r"^(.*\S) +# exits with (\d)$", re.MULTILINE)


def scripts(page):
    return [text for language, text in BLOCK.findall(page.read_text()) if language == "sh"]


def prose(page):
    return BLOCK.sub("", page.read_text())


@pytest.fixture
def shell(tmp_path):
    """Runs a script in a folder that looks like a built clone."""
    for name in ("examples", "rtl", "bench"):
        (tmp_path / name).symlink_to(ROOT / name)
    (tmp_path / "scripts").symlink_to(ROOT / "scripts")
    (tmp_path / "build").mkdir()
    for name in ("bin", "python"):
        (tmp_path / "build" / name).symlink_to(BUILD / name)
    environment = os.environ | {"PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}"}

    def run(script):
        script = STATUS.sub(r"status=0; \1 || status=$?; ((status == \2))", script)
        done = subprocess.run(["bash", "-exo", "pipefail", "-c", script], cwd=tmp_path, text=True,
                              env=environment, capture_output=True, stdin=subprocess.DEVNULL)
        assert done.returncode == 0, done.stderr
        return done.stdout
    return run


def test_every_command_of_the_readme_works(shell):
    setup, *others = scripts(ROOT / "README.md")
    assert [line.split()[0] for line in setup.splitlines()] == ["scripts/run.sh", "scripts/test.sh"]
    # The second is what runs this test. The first would make the build of another preset.
    if BUILD == ROOT / "build":
        assert " ok after " in shell(f"{ROOT}/scripts/run.sh")
    assert "Latency" in shell("".join(others))


def test_every_command_of_the_tutorial_works(shell):
    page = ROOT / "docs/tutorial.md"
    printed = shell("".join(scripts(page))).splitlines()
    shown = [line for language, text in BLOCK.findall(page.read_text()) if not language
             for line in text.splitlines()]
    assert shown and [line for line in shown if line not in [*printed, "..."]] == []


@pytest.mark.parametrize(
    "page", [page for page in PAGES + CHIP_PAGES if page.stem not in ("tutorial", "glossary")],
    ids=lambda page: page.stem)
def test_a_page_opens_with_a_command_that_works(page, shell):
    assert "\n```sh\n" in page.read_text().split("\n## ")[0]
    script = scripts(page)[0]
    if project := re.search(r"cmake -S examples/([\w-]+)", script):
        builders = "".join(path.read_text() for path in (ROOT / "tests/package").glob("*.py"))
        assert f'build_example("{project[1]}"' in builders
    else:
        shell(script)


def test_the_example_of_a_source_of_traffic_compiles(tmp_path):
    [code] = [text for _, text in BLOCK.findall((ROOT / "CONTRIBUTING.md").read_text())
              if "SourceRow stream_source()" in text]
    (tmp_path / "stream.cpp").write_text(code)
    entry = next(entry for entry in json.loads((BUILD / "compile_commands.json").read_text())
                 if "/flitloom_platforms.dir/" in entry["command"])
    words = shlex.split(entry["command"])
    done = subprocess.run([*words[:words.index("-o")], "-fsyntax-only", tmp_path / "stream.cpp"],
                          cwd=entry["directory"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def anchors(page):
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)}


@pytest.mark.parametrize("page", ALL_PAGES, ids=lambda page: page.stem)
def test_every_link_leads_to_a_file_and_a_heading(page):
    broken = []
    for link in LINK.findall(prose(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if "://" not in link and (not target.exists() or anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_readme_lists_every_page():
    listed = LINK.findall((ROOT / "README.md").read_text())
    assert [page.name for page in PAGES if f"docs/{page.name}" not in listed] == []


def test_the_list_of_public_headers_is_up_to_date():
    sys.path.insert(0, str(ROOT / "scripts"))
    import reference
    assert reference.PAGE.read_text() == reference.page(), "run scripts/reference.py"
