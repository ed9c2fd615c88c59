"""Builds the wheel for pip, by PEP 517. It needs no other package, so that pip also works offline
and in its isolated environment. CMAKE_ARGS gives CMake further options."""
import base64
import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path
from typing import Optional

ROOT = Path(__file__).resolve().parents[2]
VERSION = re.findall(r"project\(flitloom\s+VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
METADATA = f"""Metadata-Version: 2.1
Name: flitloom
Version: {VERSION}
Summary: A parallel cycle-level simulator of interconnection networks
License: Apache-2.0
Requires-Python: >=3.9
"""


def compile_package(build: Path) -> dict[str, Path]:
    """Returns the files by their names in the wheel."""
    options = ["-DFLITLOOM_BUILD_TESTS=OFF", "-DFLITLOOM_MPI=OFF",
               f"-DPython_EXECUTABLE={sys.executable}",
               *([] if shutil.which("ccache") else ["-DCMAKE_CXX_COMPILER_LAUNCHER="]),
               *shlex.split(os.environ.get("CMAKE_ARGS", ""))]
    try:
        subprocess.run(["cmake", "-S", ROOT, "-B", build, "--preset", "release", *options],
                       check=True)
        subprocess.run(["cmake", "--build", build, "--target", "flitloom_python", "--parallel",
                        str(len(os.sched_getaffinity(0)))], check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"flitloom could not be built ({error}). On Debian, "
                 "'scripts/setup.sh build python' in a checkout installs what it needs.")
    files = {f"flitloom/{path.name}": path for path in (build / "python/flitloom").iterdir()}
    return {**files, "flitloom/bin/flitloom": build / "bin/flitloom"}


def write_wheel(folder: Path, files: dict[str, Path]) -> str:
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    tag = f"{python}-{python}{sys.abiflags}-{re.sub(r'[-.]', '_', sysconfig.get_platform())}"
    about = f"flitloom-{VERSION}.dist-info"
    contents = {name: path.read_bytes() for name, path in sorted(files.items())}
    contents[f"{about}/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    contents[f"{about}/METADATA"] = METADATA.encode()
    contents[f"{about}/WHEEL"] = ("Wheel-Version: 1.0\nGenerator: flitloom_build\n"
                                  f"Root-Is-Purelib: false\nTag: {tag}\n").encode()
    record = ""
    for name, data in contents.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
        record += f"{name},sha256={digest},{len(data)}\n"
    contents[f"{about}/RECORD"] = f"{record}{about}/RECORD,,\n".encode()
    wheel = f"flitloom-{VERSION}-{tag}.whl"
    with zipfile.ZipFile(folder / wheel, "w") as archive:
        for name, data in contents.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if "/bin/" in name else 0o100644) << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return wheel


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: Optional[str] = None) -> str:
    # Beside build/, it shares ccache's results with that.
    place = ROOT if os.access(ROOT, os.W_OK) else None
    with tempfile.TemporaryDirectory(prefix="build-", dir=place) as build:
        return write_wheel(Path(wheel_directory), compile_package(Path(build)))


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    name = f"flitloom-{VERSION}"
    with tarfile.open(Path(sdist_directory, f"{name}.tar.gz"), "w:gz") as archive, \
            tempfile.NamedTemporaryFile("w") as about:
        for path in sorted(ROOT.iterdir()):
            if not re.match(r"\.|build(-|$)|dist$", path.name):
                archive.add(path, f"{name}/{path.name}")
        print(METADATA, end="", file=about, flush=True)
        archive.add(about.name, f"{name}/PKG-INFO")
    return f"{name}.tar.gz"
