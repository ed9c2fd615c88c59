"""The hosts' own configuration files, through their adapters and in a plain run."""
import pytest
from command import BUILD, ROOT, results
from projects import run

HOSTS = ROOT.parent / "shared/booksim/hosts"


# The mean latency and the packets a cycle that each host's own library gives for this traffic.
@pytest.mark.skipif(not HOSTS.exists(), reason="needs the hosts' files")
@pytest.mark.parametrize("file, cores, memories, latency, packets", [
    ("gpgpu-sim/SM2_GTX480", 15, 12, 30.50, 7.108),
    ("gpgpu-sim/SM3_KEPLER_TITAN", 14, 24, 26.10, 8.602),
    ("gpgpu-sim/SM6_TITANX", 28, 24, 32.27, 13.776),
    ("gpgpu-sim/SM75_RTX2060", 30, 22, 36.53, 13.056),
    ("gpgpu-sim/SM7_QV100", 80, 64, 33.94, 37.579),
    ("gpgpu-sim/SM7_TITANV", 40, 48, 27.54, 23.277),
    ("onnxim/fly_c4_m8", 4, 8, 22.75, 2.823),
    ("onnxim/fly_c64_m8_sif-age", 64, 8, 44.74, 5.354),
])
def test_a_hosts_file(file, cores, memories, latency, packets):
    path = HOSTS / f"{file}.icnt"
    program = BUILD / "bin" / (path.parent.name.replace("-", "_") + "_load")
    found = run(program, path, cores, memories, 1, 16, 3, 2000, 1).split()
    assert [float(word) for word in found[:2]] == pytest.approx([latency, packets], rel=0.02)
    assert results(path)["status"] == "ok"
