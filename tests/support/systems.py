"""A small system on a chip, for the tests of agents, guarantees and memories."""
from command import results

# A row of four nodes with flits of 16 bytes, whose last is a memory.
ROW = """
[network]
topology = "mesh"
size = [4, 1]
[router]
vcs = 8
vc_depth = 16
[group.memory]
nodes = [3]
[run]
warmup = 2000
cycles = 20000
"""


class System:
    def __init__(self, folder):
        self.file = folder / "system.toml"
        self.file.write_text(ROW)

    def case(self, *keys, **agents):
        """An agent is its keys in one text. By default it is node 0 and reads the memory."""
        words = [word for text in keys for word in text.split()]
        for name, text in agents.items():
            own = dict(word.split("=") for word in f"nodes=0 targets=memory {text}".split())
            words += [f"agent.{name}.{key}={value}" for key, value in own.items() if value]
        return [self.file, *words]

    def run(self, *keys, **agents):
        return results(*self.case(*keys, **agents))

    def rates(self, *keys, **agents):
        found = self.run(*keys, **agents)["agents"]
        return [found[name]["bytes_per_cycle"] for name in agents]
