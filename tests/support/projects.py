"""Builds other people's projects against Flitloom."""
import subprocess

from command import EXAMPLES


def run(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def build_example(name, folder, *options):
    run("cmake", "-G", "Ninja", "-S", EXAMPLES / name, "-B", folder,
        "-DCMAKE_CXX_COMPILER_LAUNCHER=ccache", *options)
    run("cmake", "--build", folder)
