"""What Flitloom's stimulus and checks cost beside the RTL that they drive."""
import json
import statistics
import subprocess

from measure import EXAMPLES, Bench


def share_of_the_checks(bench: Bench) -> None:
    """The time outside the RTL's evaluation against that within, on a crossbar of 8 by 8."""
    ranges = [f"{number << 16:#x}..{(number << 16) + 0xffff:#x}" for number in range(8)]
    design = [str(EXAMPLES / "axi/crossbar.toml"), f"axi.crossbar.address_map={json.dumps(ranges)}",
              "run.cycles=1000000", "--json"]
    for bits in (32, 256):
        parameters = json.dumps(["MANAGERS = 8", "SUBORDINATES = 8", f"DATA_BITS = {bits}"])
        for verb in ("verify", "run"):
            ratios = []
            for _ in range(bench.rounds):
                done = subprocess.run(
                    [bench.flitloom, verb, *design, f"axi.crossbar.parameters={parameters}"],
                    check=True, capture_output=True)
                engine = json.loads(done.stdout)["engine"]
                ratios.append(engine["bench_seconds"] / engine["rtl_seconds"] - 1)
            bench.at_most(f"{verb} with {bits} bits, stimulus and checks over the RTL's evaluation",
                          statistics.median(ratios), 1)
