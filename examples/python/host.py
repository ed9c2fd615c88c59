"""A small host: a token of 64 bytes goes once round all nodes of a 4x4 mesh.

    PYTHONPATH=build/python /usr/bin/python3 examples/python/host.py
"""
from pathlib import Path

import flitloom

network = flitloom.Network(Path(__file__).resolve().parents[1] / "mesh8-vc.toml",
                           {"network.size": [4, 4]})
for node in range(network.nodes):
    following = (node + 1) % network.nodes
    network.send(node, following, bytes=64, tag=node)
    while (message := network.receive(following)) is None:
        network.advance()
    print(f"{message.source} to {message.destination}: {message.delivered - message.sent} cycles")
print(f"The lap took {network.now} cycles and {network.results()['flit_hops']} flit-hops.")
