"""Nothing that a user gives is ignored in silence, and nothing harmless is refused."""
import pytest
from command import EXAMPLES, TORUS, flitloom, notices, refusal, results

SHORT = ["run.warmup=0", "run.cycles=50", "network.size=4x4"]
LIST = "cycle,source,destination,flits\n0,0,1,4\n1000,2,3,4\n"


@pytest.mark.parametrize("content, words", [
    (LIST.replace("flits", "size"), "columns without effect: 'size'"),
    (LIST.replace("flits", "Größe").encode("cp1252"), "'Größe'"),
    (LIST.replace("flits", "長さ").encode("utf-16"), "'長さ'"),
    (LIST.replace("flits", ""), "columns without effect: number 4"),
    (LIST.replace("1,4", "1,"), "have the configured length of 4"),
    ("0,5,6,4\n" + LIST, "line 1 above the header was skipped"),
], ids=range(6))
def test_what_a_packet_list_holds_in_vain(content, words, saved):
    assert words in notices(TORUS, f"traffic.trace={saved('list.csv', content)}")


@pytest.mark.parametrize("arguments, words", [
    ([TORUS, "run.seed=2", "run.seed=3"], "run.seed=3 replaces run.seed=2"),
    ([TORUS, "network.size=8"], "replaces network.size=[16, 16]"),
    ([TORUS, "traffic.collective=halo", "traffic.request_reply=true"], "traffic.request_reply"),
    ([EXAMPLES / "three-routers.toml"], "the [sweep] table"),
    ([EXAMPLES / "mesh8.booksim", "injection_rate={0.1,0.2}"], "only the first value"),
    ([EXAMPLES / "mesh8.booksim", "packet_size={{1,5}}", "packet_size=2"], "replaces '{{1,5}}'"),
    ([EXAMPLES / "mesh8.booksim", "router.kind=cut-through"], "num_vcs"),
], ids=range(7))
def test_what_a_configuration_holds_in_vain(arguments, words):
    assert words in notices(*arguments)


def test_an_ordinary_override_gets_no_notice(saved):
    assert notices(TORUS, *SHORT, "traffic.flit_rate=0.1") == ""
    assert notices(EXAMPLES / "mesh8.booksim", "k=4", "traffic.flit_rate=0.1") == ""
    assert str(saved("l.csv", LIST)) not in notices(TORUS, f"traffic.trace={saved('l.csv', LIST)}")


def test_a_sweeps_values_that_a_later_one_replaces(tmp_path):
    said = notices(EXAMPLES / "three-routers.toml", *SHORT, "router.routing=dor", "router.vcs=2,4",
                   "router.vcs=3", "traffic.flit_rate=0.1", "--out", tmp_path, verb="sweep")
    assert "replaces 'router.vcs=2,4'" in said and "replaces 'router.routing=dor,o1turn" in said


@pytest.mark.parametrize("name", ["torus16.toml", "mesh8.booksim", "mesh4.yaml", "graph.toml"])
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_file_that_was_pasted_from_a_web_page(name, encoding, saved):
    def pasted(file):
        text = (EXAMPLES / file).read_text().replace(" ", "\u00a0")
        return text.replace('\u00a0"', "\u00a0\u201c").replace('"', "\u201d").encode(encoding)

    saved("petersen.anynet", pasted("petersen.anynet"))
    assert results(saved(name, pasted(name)), *SHORT[:2]) == results(EXAMPLES / name, *SHORT[:2])


def test_a_command_that_was_pasted_from_a_web_page(saved):
    file = saved("no\u00a0break.toml", TORUS.read_text())
    pasted = "\u00a0".join([*SHORT, "--threads", "1", "run.seed=\u00a02\u200b"])
    assert results(file, pasted) == results(TORUS, *SHORT, "run.seed=2")


def test_numbers_with_spaces_between_their_thousands(saved):
    spaced = saved("spaced.csv", LIST.replace("1000", "1\u202f000").replace(",", ",\u00a0"))
    assert (results(TORUS, f"traffic.trace={spaced}") ==
            results(TORUS, f"traffic.trace={saved('plain.csv', LIST)}"))


@pytest.mark.parametrize("name, text, overrides, line", [
    ("a.toml", 'run.seed = ""\ntraffic.trace = # none\nrun.cycles = 9', [], "seed = 1"),
    ("a.toml", "run.seed = 5", ["run.seed="], "seed = 1"),
    ("a.cfg", "routing_function = dor; num_vcs = ;; watch_out = ;", [], "vcs = 16"),
    ("a.cfg", "routing_function = dor; num_vcs = 2;", ["num_vcs="], "vcs = 16"),
    ("a.yaml", "mesh_dim_x: 2\nbuffer_depth:", [], "vc_depth = 4"),
])
def test_an_empty_value_leaves_the_default(name, text, overrides, line, saved):
    done = flitloom("convert", saved(name, text), *overrides)
    assert line in done.stdout.splitlines() and "has an empty value" in done.stderr


def test_a_message_quotes_text_as_it_was_typed(saved):
    file = saved("list.csv", LIST + "1001,fünf,1,4\n")
    assert "not 'fünf'" in refusal(TORUS, f"traffic.trace={file}")
