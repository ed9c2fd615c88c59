#!/usr/bin/env bash
# Installs the Debian packages that are missing: scripts/setup.sh [build] [python] [test] [lint]
set -euo pipefail

wanted=()
for group in "${@:-build}"; do
  case $group in
    build)
      wanted+=(g++ cmake ninja-build ccache mold pkg-config libsystemc-dev libboost-dev libcli11-dev
        libtomlplusplus-dev nlohmann-json3-dev libfmt-dev libmetis-dev libopenmpi-dev openmpi-bin
        libboost-iostreams-dev libboost-filesystem-dev libbz2-dev zlib1g-dev libpugixml-dev
        libboost-graph-dev libhwy-dev libyaml-cpp-dev libprotozero-dev node-d3 verilator make yosys
        opensta qflow-tech-osu018)
      ;;
    python) wanted+=(python3 python3-dev pybind11-dev python3-pip python3-venv) ;;
    test) wanted+=(libgtest-dev libgmock-dev python3 python3-pytest git file dpkg-dev doxygen iverilog
      chromium chromium-driver python3-selenium python3-matplotlib fonts-dejavu-core) ;;
    lint) wanted+=(clang-format clang-tidy libclang-dev llvm-dev shellcheck python3 flake8 mypy git
      eslint node-typescript) ;;
    *)
      echo "setup.sh: unknown group '$group'; the groups are build, python, test and lint" >&2
      exit 2
      ;;
  esac
done

if ! command -v dpkg-query >/dev/null; then
  echo "setup.sh: this is not Debian; make sure that you have: ${wanted[*]}" >&2
  exit 0
fi

missing=()
for package in "${wanted[@]}"; do
  status=$(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null || true)
  [[ $status == installed ]] || missing+=("$package")
done
((${#missing[@]} > 0)) || exit 0

as_root=(env DEBIAN_FRONTEND=noninteractive)
if ((EUID != 0)); then
  if ! command -v sudo >/dev/null; then
    echo "setup.sh: as root, run: apt-get install ${missing[*]}" >&2
    exit 1
  fi
  as_root=(sudo "${as_root[@]}")
fi
echo "Installing ${missing[*]}" >&2
"${as_root[@]}" apt-get update -qq >&2
"${as_root[@]}" apt-get install -qq --yes --no-install-recommends "${missing[@]}" >&2
