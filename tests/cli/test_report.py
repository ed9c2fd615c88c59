"""The report, in headless Chromium."""
import json
import re
import shutil

import pytest
from command import EXAMPLES, TORUS, flitloom
from pages import boxes, chromium, column, cut_off, find, load, save, texts, words_of
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from tasks import WORMHOLE, Tasks, record, write_chakra

MESH = EXAMPLES / "mesh8-vc.toml"
PHONE = EXAMPLES / "chips" / "phone.toml"
SHORT = ["run.precision=0", "run.warmup=200", "run.cycles=400"]


@pytest.fixture(scope="module")
def browser():
    with chromium() as driver:
        yield driver


def caption(browser):
    return " ".join(texts(browser, ".caption text"))


def run(browser, folder, *arguments):
    """Loads the report of a short run, and returns the run's JSON."""
    done = flitloom("run", *arguments, *SHORT, "--json", "--report", folder / "run.html")
    assert done.returncode == 0, done.stderr
    load(browser, folder / "run.html")
    return json.loads(done.stdout)


def test_a_sweep(browser, tmp_path):
    flitloom("sweep", EXAMPLES / "mesh8-vc.toml", "network.size=4x4", "run.precision=0",
             "router.vcs=1,2,4", "--out", tmp_path)
    titles = " ".join(load(browser, tmp_path / "report.html"))
    for words in ["Latency against load", "Accepted against", "against Buffers (bits)",
                  "Link load", "Queue occupancy", "distribution",
                  "over time"]:
        assert words in titles
    assert [entry.split()[-1] for entry in texts(browser, "#scatter .legend")][-3:] == [
        f"router.vcs={vcs}" for vcs in (4, 2, 1)]
    verdict = texts(browser, "#verdict")[0]
    assert "router.vcs=4" in verdict and " its limit is " in verdict
    assert texts(browser, "#limit")[0].split(". Advice")[0].removeprefix("Limit: ") in verdict
    assert [row.split()[-1] for row in texts(browser, "#ranking tbody tr")] == [
        f"router.vcs={vcs}" for vcs in (4, 2, 1)]
    assert re.search("(Bottleneck|Busiest channel): (router_|the link)", caption(browser))

    latency = texts(browser, "#points th").index("latency mean")
    for falling in (False, True):
        browser.find_elements(By.CSS_SELECTOR, "#points th")[latency].click()
        means = [float(text) for text in column(browser, "#points", "latency mean")]
        assert len(means) == 36 and means == sorted(means, reverse=falling)
    browser.find_element(By.CSS_SELECTOR, "#points td").click()
    assert texts(browser, "#points td")[0] in texts(browser, "#command")[0]

    assert len(save(browser, "figure", tmp_path / "saved").findall(".//*[@class='dot']")) == 36


def test_curves_and_tables_have_the_units_of_the_ranking(browser, tmp_path):
    file = tmp_path / "requests.toml"
    file.write_text('[network]\ntopology = "mesh"\nsize = [4, 4]\nclock_ghz = 2.0\n'
                    '[router]\nkind = "virtual-channel"\n[traffic]\nrequest_bytes = 256\n')
    flitloom("sweep", file, "run.precision=0", "run.warmup=500", "run.cycles=2000",
             "traffic.flit_bytes=16,64", "traffic.packet_rate=0.01,0.02,0.4", "--seeds", 2,
             "--out", tmp_path / "out")
    assert load(browser, tmp_path / "out" / "report.html")[0] == "Round trip against throughput"
    assert "GB/s" in texts(browser, "#verdict")[0]
    overview = texts(browser, "#overview")[0]
    assert "round trip (ns)" in overview and "flits per" not in overview
    assert "(cycles)" not in overview
    units = dict(zip(texts(browser, "#points tr:first-child th"),
                     texts(browser, "#points .units th")))
    assert (units["throughput"], units["round trip mean"], units["round trip p99"]) == (
        "GB/s", "ns", "ns")
    # 16 nodes each ask for 256 bytes in every hundredth cycle, at 2 GHz.
    assert float(column(browser, "#points", "throughput")[0]) == pytest.approx(81.92, rel=0.15)
    assert float(column(browser, "#points", "round trip mean")[0]) == pytest.approx(
        float(column(browser, "#ranking", "round trip (ns)")[0].split()[0]), rel=1e-3)

    # Read off its axis, each mark gives the saturation of the ranking.
    ranked = sorted(float(text) for text in column(browser, "#ranking", "saturation (GB/s)"))
    for figure, axis, place in [(1, "across", "x"), (2, "up", "y")]:
        zero, step = boxes(browser, f"#overview figure:nth-child({figure}) .{axis} .tick line")[:2]
        value = float(texts(browser, f"#overview figure:nth-child({figure}) .{axis} .tick")[1])
        assert ranked == pytest.approx(sorted(
            value * (mark[place] - zero[place]) / (step[place] - zero[place])
            for mark in boxes(browser, f"#overview figure:nth-child({figure}) .saturation")),
            abs=value / 20)


@pytest.fixture(scope="module")
def troubled(tmp_path_factory):
    """Three seeds of two sound designs, of two that can deadlock, and of two that are invalid."""
    folder = tmp_path_factory.mktemp("troubled")
    flitloom("sweep", MESH, "network.size=4x4", *SHORT, "router.vc_depth=2", "router.vcs=1,2",
             "router.routing=dor,unrestricted-adaptive,none", "traffic.flit_rate=0.05,0.1,0.9",
             "--seeds", 3, "--out", folder)
    return folder / "report.html"


def test_failed_points_are_listed_but_on_no_curve(browser, troubled):
    load(browser, troubled)
    statuses = column(browser, "#points", "status")
    assert statuses.count("invalid") == 6 and "deadlock" in statuses
    assert len(boxes(browser, "#overview figure:first-child .dot")) == 12 - statuses.count(
        "deadlock")
    first = " ".join(texts(browser, "#overview figure:first-child text"))
    assert "6 points with the status invalid" in first and "router.routing=none (invalid)" in first
    assert "means over the seeds" in first and "run.seed" not in first
    assert "first seed" in texts(browser, "#notes")[0]
    assert float(column(browser, "#points", "\u00b1")[0]) > 0
    for row, status in zip(browser.find_elements(By.CSS_SELECTOR, "#points tbody tr"), statuses):
        row.send_keys(Keys.ENTER)
        assert f": {status}" in texts(browser, "#point")[0]
        assert not re.search("NaN|undefined", texts(browser, "#details")[0])
    assert browser.get_log("browser") == []


def test_a_row_brings_its_point_into_view(browser, troubled):
    load(browser, troubled)
    height = browser.execute_script("return innerHeight")
    for selector, press in [("#ranking tbody tr:nth-child(2)", None),
                            ("#points tbody tr:nth-child(1)", None),
                            ("#points tbody tr:nth-child(2)", Keys.SPACE),
                            ("#ranking tbody tr:nth-child(1)", Keys.ENTER)]:
        row = find(browser, selector)
        row.send_keys(press) if press else row.click()
        assert texts(browser, "#point")[0].split(" at load")[0] in row.text
        assert -1 < boxes(browser, "#point")[0]["top"] < height / 2
        browser.switch_to.active_element.send_keys(Keys.ESCAPE)
        assert browser.switch_to.active_element == row
    row.send_keys(Keys.TAB)
    assert browser.switch_to.active_element == find(browser, "#ranking tbody tr:nth-child(2)")
    find(browser, "#points th:nth-child(2)").send_keys(Keys.ENTER)
    assert column(browser, "#points", "load") == ["0.05"] * 6 + ["0.1"] * 6 + ["0.9"] * 6


def test_a_saved_figure_stands_alone(browser, troubled, tmp_path):
    load(browser, troubled)
    curves = save(browser, "#overview figure", tmp_path / "curves")
    for words in ["mesh8-vc.toml", "network.size=4x4", "400 were measured", "latency (cycles)",
                  "offered (flits per node and cycle)", "saturation"]:
        assert words in words_of(curves)
    legend = curves.findall(".//*[@class='legend']")
    for entry, design in zip(legend, column(browser, "#ranking", "design"), strict=True):
        assert words_of(entry).startswith(design.split(" (")[0])
    assert len({entry[0].get("stroke-dasharray") for entry in legend}) == 6
    assert len({(entry[1].get("d"), entry[1].get("transform").split()[1])
                for entry in legend}) == 6

    find(browser, "input[type=range]").send_keys(Keys.ARROW_RIGHT)
    links = words_of(save(browser, "#details figure", tmp_path / "links"))
    for words in ["router.routing=dor", "traffic.flit_rate=", "run.seed=1", "busy cycles (%)",
                  texts(browser, "output")[0]]:
        assert words in links


def test_the_bottleneck_is_ringed_and_its_caption_follows_the_slider(browser, tmp_path):
    # Seven flows of 0.2 flits a cycle need the same link, which is therefore always busy.
    limit = run(browser, tmp_path, MESH, "traffic.pattern=transpose",
                "traffic.flit_rate=0.2")["explanation"]["limit"]
    name = limit["channels"][0]
    assert name in texts(browser, "#verdict")[0]
    assert caption(browser) == ("The colours show the 400 measured cycles. "
                                f"Bottleneck: {name} (ringed), busy in 100% of these cycles.")
    [link] = boxes(browser, ".link:has(.mark)")
    ring = boxes(browser, ".mark circle")[0]
    assert link["title"].startswith(f"{name} to ")
    assert link["left"] < ring["x"] < link["right"] and link["top"] < ring["y"] < link["bottom"]

    # The network starts empty.
    find(browser, "input[type=range]").send_keys(Keys.ARROW_RIGHT)
    percent = float(boxes(browser, ".link:has(.mark)")[0]["title"].split()[-1])
    assert percent < 90 and f"(ringed), busy in about {percent:.0f}%" in caption(browser)
    assert caption(browser).startswith(f"The colours show {texts(browser, 'output')[0]}.")


def test_a_link_to_a_node_is_ringed_at_its_router(browser, tmp_path):
    run(browser, tmp_path, MESH, "network.size=4x4", "traffic.pattern=hot-spot",
        "traffic.hot_spot_nodes=6", "traffic.hot_spot_fraction=1", "traffic.flit_rate=0.2")
    assert "Bottleneck: router_2_1.output_node " in caption(browser)
    [router] = [box for box in boxes(browser, "#details figure:first-child rect")
                if box["title"] == "router_2_1"]
    ring = boxes(browser, ".mark circle")[0]
    assert (ring["x"], ring["y"]) == pytest.approx((router["x"], router["y"]), abs=1)


def test_a_link_from_a_node_is_ringed_at_its_router(browser, tmp_path):
    # Each flow has three links of its own, so only its source holds it back.
    run(browser, tmp_path, MESH, "network.size=4x4", "link.all.parallel=3",
        "traffic.pattern=neighbor", "traffic.flit_rate=1")
    found = re.search(r"from node (\d+) \(router_(\d)_(\d) is ringed", caption(browser))
    node, x, y = map(int, found.groups())
    assert node == x + 4 * y


@pytest.mark.parametrize("file, keys, shapes", [
    (MESH, ["network.size=3x3"], ".link"),
    (EXAMPLES / "dragonfly.toml", [], "#details figure:first-child rect:has(title)"),
])
def test_parallel_links_are_drawn_apart(browser, file, keys, shapes, tmp_path):
    found = run(browser, tmp_path, file, *keys, "link.all.parallel=2")
    places = {(round(box["x"]), round(box["y"])) for box in boxes(browser, shapes)}
    links = found["details"]["links"]
    assert len(places) == 2 * len(set(zip(links["from"], links["to"])))


def test_the_axes_of_chiplets_count_as_the_names_do(browser, tmp_path):
    run(browser, tmp_path, EXAMPLES / "chips" / "chiplets.toml")
    labels = [box for box in boxes(browser, "#details figure:first-child text")
              if box["title"].isdigit()]
    [router] = [box for box in boxes(browser, "#details figure:first-child rect")
                if box["title"] == "die_3_router_2_1"]
    assert [box["title"] for box in labels if abs(box["x"] - router["x"]) < 3] == ["2"]
    assert [box["title"] for box in labels if abs(box["y"] - router["y"]) < 3
            and box["x"] < router["x"]] == ["1"]


def test_the_best_of_many_designs_are_named(browser, tmp_path):
    done = flitloom("sweep", EXAMPLES / "mesh8-vc.toml", "network.size=4x4", "run.precision=0",
                    "router.vc_depth=1:13:1", "traffic.flit_rate=0.1,0.3", "--out", tmp_path)
    load(browser, tmp_path / "report.html")
    legend = texts(browser, "#overview figure")[0].splitlines()[-12:-1]
    ranks = [line.split()[-1] for line in done.stdout.splitlines()[1:11]]
    assert legend == [*ranks, "3 more, ranked lower"]


@pytest.mark.parametrize("file, title", [
    ("torus16.toml", "Link load"), ("dragonfly.toml", "Queue occupancy"),
    ("paragon-ring.toml", "Data rate"), ("programs/pipeline.tsm", "Timeline"),
    ("devs/watershed.toml", "Depth of water"),
])
def test_a_run(browser, file, title, tmp_path):
    assert flitloom("run", EXAMPLES / file, "--report", tmp_path / "run.html").returncode == 0
    assert title in load(browser, tmp_path / "run.html")


@pytest.mark.parametrize("case, words", [
    (["mesh8-vc.toml", "network.topology=torus", "network.size=4x4x3"],
     ["leaving by z_up", "z = 2"]),
    (["dragonfly.toml"], ["from router", "to router", "router_0_0", "router_8_0"]),
    (["mesh8-vc.toml", "network.topology=fat-tree", "network.radix=2", "network.stages=3",
      "router.routing=nca"], ["0_0", "2_3"]),
    (["mesh8-vc.toml", "network.size=3x3x2x2"], ["z = 1_1"]),
    (["chips/chiplets.toml"], ["x", "y"]),
    (["graph.toml"], ["0", "9"]),
    (["mesh8-vc.toml", "network.size=64x64", "traffic.flit_rate=0.01"],
     ["\u2190 leaving by x_down"]),
])
def test_heat_maps_are_labelled_and_play(browser, case, words, tmp_path):
    done = flitloom("run", EXAMPLES / case[0], *case[1:], "run.precision=0", "run.warmup=200",
                    "run.cycles=400", "--report", tmp_path / "run.html")
    assert done.returncode == 0, done.stderr
    assert load(browser, tmp_path / "run.html")[0] == "Link load"
    assert {*words, "busy cycles (%)"} <= set(texts(browser, "#details figure:first-child text"))
    drawing = browser.find_element(By.CSS_SELECTOR, "#details svg")
    before = drawing.get_attribute("outerHTML")
    browser.find_element(By.CSS_SELECTOR, "input[type=range]").send_keys(Keys.ARROW_RIGHT)
    assert texts(browser, "output")[0].startswith("cycles 0 to ")
    assert drawing.get_attribute("outerHTML") != before and browser.get_log("browser") == []
    assert texts(browser, "output")[0] in caption(browser) and boxes(browser, ".mark")
    assert cut_off(browser) == []


def test_names_stay_text(browser, tmp_path):
    name = "<script>document.title='x'<img src=x><!--"
    file = shutil.copy(TORUS, tmp_path / f"{name}.toml")
    flitloom("sweep", file, "traffic.pattern=uniform,</script><b>", "traffic.flit_rate=0.1",
             "--out", tmp_path)
    load(browser, tmp_path / "report.html")
    assert name in texts(browser, "h1")[0]
    assert "traffic.pattern=</script><b>" in texts(browser, "td")
    assert not browser.find_elements(By.CSS_SELECTOR, "img, td b")


def test_a_page_keeps_the_warnings_of_its_run(browser, tmp_path):
    page = tmp_path / "page.html"
    mesh = [EXAMPLES / "mesh8-vc.toml", "run.precision=0", "run.drain=0", "--report", page]
    flitloom("run", *mesh, "network.size=32x32", "traffic.flit_rate=0.02", "run.warmup=10",
             "run.cycles=20")
    load(browser, page)
    assert "may be saturated" in texts(browser, "#notes")[0]
    assert "Nothing holds it back" not in texts(browser, "#verdict")[0]

    flitloom("run", *mesh, "traffic.flit_rate=0.9", "router.routing=unrestricted-adaptive",
             "router.vcs=1", "router.vc_depth=2", "run.warmup=500")
    assert not [title for title in load(browser, page) if "distribution" in title]
    assert "waits for the next: " in texts(browser, "#notes")[0]


def run_whole(browser, folder, *arguments):
    """Loads the report of a run, and returns the run's JSON and the titles of the figures."""
    done = flitloom("run", *arguments, "--json", "--report", folder / "run.html")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), load(browser, folder / "run.html")


def rows_of(browser, figure):
    """The labels and the remark of each row of one of the opening figures."""
    return browser.execute_script("""
        return [...document.querySelectorAll(arguments[0])].map((row) =>
          [...row.querySelectorAll("title")].map((title) => title.textContent));""",
                                  f"#workload figure:nth-of-type({figure}) .row")


def ends_of(browser, shapes):
    """Where shapes of the first figure begin and end, as read off its axis."""
    first = "#workload figure:first-child"
    zero, step = boxes(browser, f"{first} .tick line")[:2]
    unit = float(texts(browser, f"{first} .tick")[1]) / (step["x"] - zero["x"])
    return [unit * (box[side] - zero["x"]) for box in boxes(browser, f"{first} {shapes}")
            for side in ("left", "right")]


def test_tasks_open_with_their_time_and_critical_path(browser, tmp_path):
    name = "</script><b>" + "long" * 50
    found, titles = run_whole(browser, tmp_path, *Tasks(tmp_path).case(
        ["make,0,compute,,,100,,,,50", "aside,1,compute,,,10", "store,0,write,5,512,,make",
         f"{name},5,compute,,,200,store"], "network.clock_ghz=2", "group.far.nodes=5"))
    end = found["results"]["completion_cycles"]
    time = f"{end} cycles ({end / 2:g} ns)"
    assert texts(browser, "#verdict")[0].startswith(f"The tasks took {time}.")
    assert titles[:2] == [f"Critical path: {time}", "Use of the resources"]
    assert boxes(browser, "#workload")[0]["bottom"] <= boxes(browser, "#point")[0]["top"]
    assert rows_of(browser, 1) == [["make", "node 0", "compute", "waiting 50, computing 100"],
                                   ["store", "node 0", "write", f"transfer {end - 350}"],
                                   [name, "node 5 (far)", "compute", "computing 200"]]
    assert ends_of(browser, ".waiting") == pytest.approx([0, 50], abs=1)
    assert ends_of(browser, ".computing") == pytest.approx([50, 150, end - 200, end], abs=1)
    assert ends_of(browser, ".transfer") == pytest.approx([150, end - 200], abs=1)
    assert [row[0] for row in rows_of(browser, 2)] == found["explanation"]["limit"]["resources"]
    assert not browser.find_elements(By.CSS_SELECTOR, "b")


def test_a_long_path_is_merged_around_its_long_tasks(browser, tmp_path):
    found, titles = run_whole(browser, tmp_path, *Tasks(tmp_path).case(
        [f"t{at},0,compute,,,{5000 if at == 7000 else 2}" for at in range(10_000)]))
    assert titles[0] == "Critical path: 24998 cycles"
    rows = rows_of(browser, 1)
    assert len(rows) <= 41 and ["t7000", "node 0", "compute", "computing 5000"] in rows
    assert sum(found["details"]["critical_path"]["tasks"]) == 10_000
    assert f"The 10000 tasks are merged into {len(rows)} rows" in texts(browser, ".note")[0]


@pytest.mark.parametrize("rows", [
    ["a,0,fence"], ["a,0,compute,,,100"], [f"a,0,compute,,,{10**10}", "b,0,write,3,4096,,a"]])
def test_tasks_of_any_length_have_their_resources(browser, rows, tmp_path):
    assert run_whole(browser, tmp_path, *Tasks(tmp_path).case(rows))[1][1] == "Use of the resources"


def test_the_path_of_a_chakra_trace_has_the_names_of_its_records(browser, tmp_path):
    trace = write_chakra(tmp_path, [[record(1, "compute", us=2), record(2, "compute", [1], us=3)]])
    found, titles = run_whole(browser, tmp_path, Tasks(tmp_path).mesh, trace)
    assert titles[:2] == ["Critical path: 5000 cycles", "Use of the resources"]
    assert [row[0] for row in rows_of(browser, 1)] == found["results"]["critical_path"]["tasks"]


def test_a_sweep_shows_the_path_of_the_chosen_design(browser, tmp_path):
    flitloom("sweep", WORMHOLE, "network.link_cycles=3,6", "--out", tmp_path)
    load(browser, tmp_path / "report.html")
    for row, cell in zip(browser.find_elements(By.CSS_SELECTOR, "#ranking tbody tr"),
                         column(browser, "#ranking", "completion (ns)"), strict=True):
        row.click()
        ns = cell.split()[0]
        assert texts(browser, "#workload text")[0] == f"Critical path: {ns} cycles ({ns} ns)"


def test_agents_open_with_their_deadlines_and_groups_have_names(browser, tmp_path):
    found, titles = run_whole(browser, tmp_path, PHONE, "run.cycles=5000",
                              "agent.camera.deadline_cycles=3000")
    assert titles[:2] == ["Round trip against deadline", "Achieved against asked rate"]
    display = found["results"]["agents"]["display"]
    assert [row[:2] for row in rows_of(browser, 1)] == [
        ["camera", "deadline 3000: met"],
        ["display", f"deadline 300: MISSED {display['missed_deadlines']} times"],
        ["cpu", "no deadline"], ["gpu", "no deadline"]]
    assert sum(ends_of(browser, ".missed .goal")) / 2 == pytest.approx(300, abs=6)
    assert max(ends_of(browser, ".late")) == pytest.approx(display["round_trip"]["max"], abs=6)
    assert " of 2 bytes a cycle" in rows_of(browser, 2)[1][1]  # 256 bytes in 128 cycles.
    assert "class.realtime.priority=1" in texts(browser, "#advice")[0]
    assert column(browser, "#groups", "nodes") == ["0 3 12 15"]
    assert float(column(browser, "#groups", "row hits")[0][:-1]) == pytest.approx(
        100 * found["explanation"]["groups"]["memory"]["row_hit_rate"], abs=0.05)
    assert re.search(r"Bottleneck: node \d+ \(memory\)", caption(browser))
    assert texts(browser, ".group") == ["memory"] * 4
    assert "router_3_3 (memory)" in [box["title"] for box in boxes(browser, "#details rect")]


def test_designs_that_miss_deadlines_are_marked(browser, tmp_path):
    flitloom("sweep", PHONE, "run.cycles=5000", "agent.camera.deadline_cycles=9000",
             "agent.display.deadline_cycles=300,9000", "--out", tmp_path)
    load(browser, tmp_path / "report.html")
    assert texts(browser, "#overview .legend") == ["misses deadlines"]
    for table in ("#ranking", "#points"):
        [row] = texts(browser, f"{table} .missed")
        assert "deadline_cycles=300" in row
    assert column(browser, "#points", "missed deadlines")[0] == "0"
    assert not boxes(browser, "#workload .late")
    find(browser, "#ranking .missed").click()
    assert boxes(browser, "#workload .late")
    assert "means over the seeds" in texts(browser, "#workload")[0]


def test_other_output_names_groups_too(tmp_path):
    assert "display: node 1 (screen) reads" in flitloom(
        "check", PHONE, "group.screen.nodes=1").stdout
    assert "the target at node 5 (slow)" in flitloom(
        "check", Tasks(tmp_path).mesh, "traffic.request_bytes=64", "group.slow.nodes=5",
        "group.slow.bytes_per_cycle=0.5").stdout
    flitloom("run", *Tasks(tmp_path).case(["a,5,compute,,,9"], "group.far.nodes=5"),
             f"statistics.timeline={tmp_path / 'timeline.json'}")
    assert {"name": "node 5 (far)"} in [event.get("args") for event in json.loads(
        (tmp_path / "timeline.json").read_text())["traceEvents"]]
