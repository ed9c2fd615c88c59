"""Makes the helpers in tests/support importable, and holds the fixtures."""
import collections
import os
import sys
import textwrap
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parent / "support"))


def pytest_configure(config):
    config.addinivalue_line("markers", "threads: uses several, so ThreadSanitizer runs it")
    config.addinivalue_line("markers", "long: runs long, so the sanitizers leave it out")
    config.addinivalue_line(
        "markers", "repetitive(n): its cases take the same paths, so the sanitizers run every nth")


def pytest_collection_modifyitems(config, items):
    if not os.environ.get("FLITLOOM_SANITIZE"):
        return
    kept, dropped = [], []
    cases = collections.Counter()
    for item in items:
        marker = item.get_closest_marker("repetitive")
        (dropped if marker and cases[item.function] % marker.args[0] else kept).append(item)
        cases[item.function] += 1
    config.hook.pytest_deselected(items=dropped)
    items[:] = kept


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes under a name, and gives the path."""
    def save(name, content):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name
    return save


@pytest.fixture
def small_mesh(saved):
    """A BookSim file with that simulator's defaults, but for a 4x4 mesh with four channels."""
    return saved("mesh4", "topology=mesh; k=4; n=2; routing_function=dor; num_vcs=4;\n")


@pytest.fixture
def program(tmp_path):
    """Writes a Transim program, and gives its path."""
    def write(text, name="own.tsm"):
        (tmp_path / name).write_text(textwrap.dedent(text).lstrip("\n"))
        return tmp_path / name
    return write


@pytest.fixture
def tasks(tmp_path):
    from tasks import Tasks
    return Tasks(tmp_path)
