#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests: scripts/test.sh [PRESET [CMAKE_OPTION ...]]
# The presets are release (the default), debug, asan and tsan.
set -euo pipefail
cd "$(dirname "$0")/.."
preset=${1:-release}

scripts/setup.sh build python test
cmake --preset "$preset" "${@:2}"
cmake --build --preset "$preset" --parallel "$(nproc)"
ctest --preset "$preset" --parallel "$(nproc)"
