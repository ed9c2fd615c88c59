"""Builds other people's projects against Flitloom."""
import shutil
import subprocess

from command import EXAMPLES, ROOT

SWEEP_IN_PYTHON = ["-c", """import flitloom, sys
rows = flitloom.sweep(sys.argv[1], {"router.vcs": [1, 2], "traffic.flit_rate": 0.1})
print([row["router.vcs"] for row in rows if row["status"] == "ok"],
      flitloom.Network(sys.argv[1]).nodes)""", EXAMPLES / "mesh8-vc.toml"]


def run(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def git_url(origin):
    """Of a repository with a copy of this project as it is now."""
    shutil.copytree(ROOT, origin, ignore=shutil.ignore_patterns(".*", "build", "build-*"))
    run("git", "init", "--quiet", "--initial-branch=main", cwd=origin)
    run("git", "add", ".", cwd=origin)
    run("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "--quiet",
        "--message=Snapshot", cwd=origin)
    return origin.as_uri()


def build_example(name, folder, *options):
    run("cmake", "-G", "Ninja", "-S", EXAMPLES / name, "-B", folder,
        "-DCMAKE_CXX_COMPILER_LAUNCHER=ccache", *options)
    run("cmake", "--build", folder)
