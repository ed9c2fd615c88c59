"""The report's Pareto front and its tables, in headless Chromium."""
import csv
import json
import re

import pytest
from command import EXAMPLES, flitloom
from pages import boxes, chromium, cut_off, find, load, save, texts, words_of
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

MESH = [EXAMPLES / "mesh8-vc.toml", "network.size=3x3", "run.precision=0", "run.warmup=200",
        "run.cycles=400"]
DATA = re.compile(r'(?<=<script id="data" type="application/json">).*?(?=</script>)')
MEASURES = [{"name": "latency", "label": "Latency (ns)", "goal": "min"},
            {"name": "area", "label": "Area (um2)", "goal": "min"},
            {"name": "clock", "label": "Clock (GHz)", "goal": None}]


@pytest.fixture(scope="module")
def browser():
    with chromium() as driver:
        yield driver


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    """The folder of a sweep of 64 designs, half of which can deadlock."""
    folder = tmp_path_factory.mktemp("swept")
    flitloom("sweep", *MESH, "router.vcs=1,2", "router.vc_depth=1:16:1",
             "router.routing=dor,unrestricted-adaptive", "traffic.flit_rate=0.05,0.3",
             "--out", folder)
    return folder


def design(label, values, on_front=False, unsound="", excluded=""):
    return {"label": label, "values": values, "on_front": on_front, "rank": None,
            "unsound": unsound, "excluded": excluded}


def edited(swept, name, edit):
    """A copy of the sweep's report, whose data the function has changed."""
    text = (swept / "report.html").read_text()
    data = json.loads(DATA.search(text)[0])
    edit(data)
    (swept / name).write_text(DATA.sub(lambda _: json.dumps(data).replace("<", "\\u003c"), text, 1))
    return swept / name


def page_with(swept, name, designs, measures=MEASURES):
    front = {"measures": measures, "designs": designs}
    return edited(swept, name, lambda data: data.update(front=front))


@pytest.fixture(scope="module")
def crowd(swept):
    """5,000 designs. The front has those with b=0, from (1000, 39) to (512000, 30).

    One with b=1 would beat each but can deadlock, b=2 is excluded, b=3 lacks an area, and b=499 is
    a million times slower.
    """
    return page_with(swept, "crowd.html", [
        design(f"x.a={a} x.b={b}",
               [39 - a + {1: -0.5, 499: 4e7}.get(b, b / 100), None if b == 3 else 1000 * 2**a,
                1 + a / 10],
               b == 0, "can deadlock" * (b == 1), "short run only" * (b == 2))
        for a in range(10) for b in range(500)])


def rows(browser, table="#designs"):
    return browser.execute_script("""
        return [...document.querySelectorAll(arguments[0])].map((row) =>
          [...row.cells].map((cell) => cell.textContent));""", f"{table} tbody tr")


def type_under(browser, heading, text, table="#designs"):
    """Filters a column, and returns what the table says of its rows."""
    box = find(browser, f"{table} [aria-label='Filter: {heading}']")
    box.send_keys(Keys.CONTROL, "a", Keys.NULL, text or Keys.DELETE)
    return texts(browser, f"{table}-pager span")[0]


def marks(browser, standing):
    """The centres of the marks of one standing in the window, from left to right."""
    return sorted(browser.execute_script("""
        const path = document.querySelector(`.drawing .${arguments[0]}`);
        return [...path.getAttribute("d").matchAll(/M(\\d+),(\\d+)/g)].map(([, x, y]) =>
          new DOMPoint(x, y).matrixTransform(path.getScreenCTM())).map(({x, y}) => [x, y]);
        """, standing))


def reader(browser, axis, place):
    """Gives the value at a pixel, from the first and last ticks."""
    lines, words = (boxes(browser, f"#scatter .{axis} .tick {part}") for part in ("line", "text"))
    low, high = (float(words[at]["title"].replace("k", "e3").replace("M", "e6")) for at in (0, -1))
    is_log = find(browser, f"#{axis}-log").is_selected()

    def value(pixel):
        share = (pixel - lines[0][place]) / (lines[-1][place] - lines[0][place])
        return low * (high / low)**share if is_log else low + share * (high - low)
    return value


def values(browser, standing):
    """Those across and those up, as read off the axes."""
    across, up = reader(browser, "across", "x"), reader(browser, "up", "y")
    places = marks(browser, standing)
    return [across(x) for x, _ in places], [up(y) for _, y in places]


def pointer_at(browser, place):
    actions = ActionChains(browser, duration=0)
    actions.w3c_actions.pointer_action.move_to_location(*map(round, place))
    return actions


def note(browser):
    return " ".join(texts(browser, "#scatter .note text"))


def test_thousands_of_designs_are_drawn_on_axes_that_suit_them(browser, crowd, tmp_path):
    assert load(browser, crowd)[0] == "Pareto front: Latency (ns) against Area (um2)"
    assert browser.execute_script("return document.querySelectorAll('*').length") < 5000
    assert texts(browser, "#all") == ["The points of 64 of the 5000 designs"]
    assert [find(browser, f"#{axis}-log").is_selected() for axis in ("across", "up")] == [
        True, False]
    for standing, first in [("front", 39), ("unsound", 38.5)]:
        areas, latencies = values(browser, standing)
        assert areas == pytest.approx([1000 * 2**a for a in range(10)], rel=0.02)
        assert latencies == pytest.approx([first - a for a in range(10)], abs=0.1)
    front = marks(browser, "front")
    assert front[-1][1] - front[0][1] > 200  # Of 400 pixels, in spite of the slow designs.
    saved = words_of(save(browser, "#scatter figure", tmp_path / "saved"))
    for words in ["10 on the front", "10 not sound: can deadlock", "10 excluded: short run only",
                  "4960 beaten", "at the edge: 10 designs", "these measures: 10 designs",
                  "9, 0", "The labels give x.a, x.b"]:
        assert words in saved


def test_the_reader_chooses_the_measures_the_scales_and_the_range(browser, crowd):
    load(browser, crowd)
    find(browser, "#axes button:last-child").click()
    assert "at the edge" not in note(browser) and find(browser, "#up-log").is_selected()
    assert max(values(browser, "beaten")[1]) == pytest.approx(4e7, rel=0.1)
    find(browser, "#axes button:first-child").click()

    front = marks(browser, "front")
    drag = pointer_at(browser, [part - 15 for part in front[2]]).click_and_hold()
    drag.w3c_actions.pointer_action.move_to_location(*(round(part + 15) for part in front[4]))
    drag.release().perform()
    assert [round(area, -3) for area in values(browser, "front")[0][1:-1]] == [4000, 8000, 16000]
    find(browser, "#axes button:first-child").click()
    assert marks(browser, "front") == front

    find(browser, "#across-log").click()
    assert "log scale" not in texts(browser, "#scatter")[0]
    Select(find(browser, "#across")).select_by_visible_text("Clock (GHz)")
    assert values(browser, "front")[0] == pytest.approx([1 + a / 10 for a in range(10)], abs=0.01)
    assert "The line" not in note(browser)  # A clock rate is no goal here.
    assert cut_off(browser) == [] and browser.get_log("browser") == []


def test_an_outlier_on_the_front_goes_to_the_edge(browser, swept):
    load(browser, page_with(swept, "outlier.html", [
        design(f"a={a}", [latency, 100 + a, -a], True)
        for a, latency in enumerate([9000, 29, 28, 27, 26, 25, 24, 23, 22, 21, 20])]))
    assert "at the edge: 1 design." in note(browser)
    assert values(browser, "front")[1][1:] == pytest.approx(list(range(29, 19, -1)), abs=0.1)
    # No value of this measure has a logarithm.
    Select(find(browser, "#up")).select_by_visible_text("Clock (GHz)")
    find(browser, "#up-log").click()
    assert len(marks(browser, "front")) == 11 and not find(browser, "#up-log").is_selected()


def test_the_table_filters_itself_and_the_figure(browser, crowd):
    load(browser, crowd)
    for heading, text, count in [
            ("design", "b=4", 10), ("design", "a >= 8 b=0,1", 4), ("design", "!x.a=1 b<2", 18),
            ("design", "X.B=", 5000), ("design", "", 5000), ("standing", "!beaten", 30),
            ("standing", "dead", 10), ("standing", "", 5000), ("Area", "2k..8000", 3 * 499),
            ("Area", "> 1000 !=4k <16k", 2 * 499), ("Area", "<1", 0), ("Area", "1000", 499),
            ("Latency", "<39", 1)]:
        assert re.match(rf"(1 to 20 of )?{count} ", type_under(browser, heading, text)), text
    assert rows(browser) == [["x.a=0 x.b=1", "can deadlock", "38.5", "1000", "1"]]
    assert len(marks(browser, "unsound")) == 1 and marks(browser, "front") == []
    assert "The filter is: Latency <39; Area 1000." in note(browser)
    assert type_under(browser, "Latency", "low").startswith(
        '1 to 20 of 499 that fit, of 5000 designs. "low" is ignored: Latency takes conditions')


def test_the_table_sorts_all_of_its_pages(browser, crowd):
    load(browser, crowd)
    assert [row[0] for row in rows(browser)[:10]] == [f"x.a={9 - a} x.b=0" for a in range(10)]
    find(browser, "#designs th").click()
    find(browser, "#designs-pager button:nth-child(2)").click()
    assert [row[0] for row in rows(browser)] == [f"x.a=0 x.b={b}" for b in range(20, 40)]
    type_under(browser, "design", "a=0 b<5")
    for _ in ("rising", "falling"):
        find(browser, "#designs th:nth-child(4)").click()
        assert [row[3] for row in rows(browser)] == ["1000"] * 4 + [""]


def test_each_pair_of_three_goals_has_its_own_line(browser, swept):
    load(browser, page_with(swept, "three.html", [
        design("quick", [10, 300, 1], True), design("small", [30, 100, 1], True),
        design("between", [20, 200, 1], True), design("clocked", [25, 250, 2], True),
        design("beaten", [28, 280, 1.5]),
    ], [*MEASURES[:2], {**MEASURES[2], "goal": "max"}]))
    assert sorted(texts(browser, ".labels text")) == ["between", "quick", "small"]
    assert values(browser, "aside")[0] == pytest.approx([250], abs=1)
    assert texts(browser, "#pairs button") == ["Latency / Area", "Latency / Clock", "Area / Clock"]
    find(browser, "#pairs button:last-child").click()
    assert sorted(texts(browser, ".labels text")) == ["clocked", "small"]
    assert Select(find(browser, "#up")).first_selected_option.text == "Area (um2)"


def test_a_few_designs_at_one_place_do_not_hide_each_other(browser, swept):
    load(browser, swept / "report.html")
    first, second, third = (row[-1] for row in rows(browser, "#ranking")[:3])
    load(browser, page_with(swept, "few.html", [
        design(first, [10, 100, 1], unsound="can deadlock"), design(second, [10, 100, 1], True),
        design(third, [20, 200, 1])]))
    assert values(browser, "front")[0] == pytest.approx([100], abs=1)
    for standing, label in [("front", second), ("unsound", first)]:
        pointer_at(browser, marks(browser, standing)[0]).perform()
        assert texts(browser, ".tip strong") == [label]


def test_a_mark_leads_to_its_design(browser, swept):
    load(browser, swept / "report.html")
    with open(swept / "front.csv") as file:
        best = list(csv.DictReader(file))
    keys = ["router.vcs", "router.vc_depth", "router.routing"]
    labels = {" ".join(f"{key}={row[key]}" for key in keys): row for row in best}
    assert {row[1] for row in rows(browser) if row[2] == "on the front"} == set(labels)
    assert type_under(browser, "standing", "deadlock").startswith("1 to 20 of 32 ")
    type_under(browser, "standing", "")
    assert "a sample of 40 more, ranked lower" in texts(browser, "#overview .legend")

    # The smallest design of the front is far from the best, and has no curve until it is chosen.
    smallest = min(labels, key=lambda label: float(labels[label]["buffer_bits"]))
    assert smallest not in texts(browser, "#overview .legend")
    Select(find(browser, "#across")).select_by_visible_text("Buffers (bits)")
    pointer_at(browser, marks(browser, "front")[0]).perform()
    assert texts(browser, ".tip strong") == [smallest]
    ActionChains(browser, duration=0).click().perform()
    assert texts(browser, "#point")[0].startswith(f"{smallest} at load")
    assert smallest in texts(browser, "#designs .chosen")[0]
    assert smallest in texts(browser, "#overview .legend")
    browser.switch_to.active_element.send_keys(Keys.ESCAPE)
    assert browser.switch_to.active_element == find(browser, "#scatter")

    assert texts(browser, "#points-pager span") == ["1 to 120 of 128 points."]
    assert type_under(browser, "load", ">0.1", "#points") == "64 that fit, of 128 points."


def test_a_search_opens_with_its_front(browser, tmp_path):
    flitloom("search", *MESH, "router.vcs=1:4:1", "router.vc_depth=1:8:1", "--budget", 20,
             "--minimize", "latency.mean,buffer_bits", "--out", tmp_path)
    assert load(browser, tmp_path / "report.html")[0].startswith("Pareto front: Mean latency")
    with open(tmp_path / "front.csv") as file:
        best = list(csv.DictReader(file))
    bits, latencies = values(browser, "front")
    assert bits[::-1] == pytest.approx([float(row["buffer_bits"]) for row in best], rel=0.02)
    assert latencies[::-1] == pytest.approx([float(row["latency.mean"]) for row in best], rel=0.02)
    assert texts(browser, "#ranking tr") == []
    assert texts(browser, "#point")[0].startswith(rows(browser)[0][0])


def test_with_costs_the_curves_and_points_are_in_their_units(browser, swept):
    def add_costs(data):
        for point in (point for one in data["designs"] for point in one["points"]):
            point["figures"].update({"/gb_per_s": 7, "/energy_pj_per_byte": 450})
    assert "Latency against throughput" in load(browser, edited(swept, "costs.html", add_costs))
    assert "saturation (GB/s)" in texts(browser, "#ranking th")
    first = dict(zip(texts(browser, "#points tr:first-child th"), rows(browser, "#points")[0]))
    assert (first["throughput"], first["energy"]) == ("7", "450")


def test_names_on_the_front_stay_text(browser, swept):
    name = "</script><img src=x>"
    load(browser, page_with(swept, "names.html", [
        design(name, [1, 2], True), design("other", [2, 1], unsound=name),
    ], [{**measure, "label": name + measure["name"]} for measure in MEASURES[:2]]))
    pointer_at(browser, marks(browser, "front")[0]).perform()
    assert texts(browser, ".tip")[0].count(name) == 3
    assert type_under(browser, "design", "<img").startswith("1 that fit")
    assert rows(browser)[0][0] == name and not boxes(browser, "img")
