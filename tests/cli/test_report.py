"""The report, in headless Chromium."""
import os
import shutil
import time
from xml.etree import ElementTree

import pytest
from command import EXAMPLES, TORUS, flitloom
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.add_argument("--headless=new")
    options.add_argument("--window-size=1300,2400")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium does not start as root with it.
    driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
    yield driver
    driver.quit()


def texts(browser, selector):
    return [element.text for element in browser.find_elements(By.CSS_SELECTOR, selector)]


def load(browser, path):
    """The titles of the figures."""
    browser.get(path.as_uri())
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert not browser.find_elements(By.CSS_SELECTOR, "[d*=NaN], [x*=NaN], [cy*=NaN]")
    browser.save_screenshot(str(path.with_suffix(".png")))
    return [figure.get_attribute("aria-label")
            for figure in browser.find_elements(By.CSS_SELECTOR, "figure > svg")]


def test_a_sweep(browser, tmp_path):
    flitloom("sweep", EXAMPLES / "mesh8-vc.toml", "network.size=4x4", "run.precision=0",
             "router.vcs=1,2,4", "--out", tmp_path)
    titles = " ".join(load(browser, tmp_path / "report.html"))
    for words in ["Latency against load", "Accepted against", "throughput and buffer bits",
                  "latency and buffer bits", "Link load", "Queue occupancy", "distribution",
                  "over time"]:
        assert words in titles
    assert "pJ" not in titles  # All three spend the same on a flit, so that front would be empty.
    verdict = texts(browser, "#verdict")[0]
    assert "router.vcs=4" in verdict and " its limit is " in verdict
    assert texts(browser, "#limit")[0].split(". Advice")[0].removeprefix("Limit: ") in verdict
    assert [row.split()[-1] for row in texts(browser, "#ranking tbody tr")] == [
        f"router.vcs={vcs}" for vcs in (4, 2, 1)]
    assert "Bottleneck: router_" in texts(browser, "#details")[0]

    latency = texts(browser, "#points th").index("latency mean")
    for falling in (False, True):
        browser.find_elements(By.CSS_SELECTOR, "#points th")[latency].click()
        column = [float(text) for text in texts(browser, f"#points td:nth-child({latency + 1})")]
        assert len(column) == 36 and column == sorted(column, reverse=falling)
    browser.find_element(By.CSS_SELECTOR, "#points td").click()
    assert texts(browser, "#points td")[0] in texts(browser, "#command")[0]

    browser.execute_cdp_cmd("Browser.setDownloadBehavior",
                            {"behavior": "allow", "downloadPath": str(tmp_path)})
    browser.find_element(By.CSS_SELECTOR, "button").click()
    deadline = time.monotonic() + 60
    while not (saved := list(tmp_path.glob("*.svg"))) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert len(ElementTree.parse(saved[0]).findall(".//{*}circle")) > 36


def test_the_best_of_many_designs_are_named(browser, tmp_path):
    done = flitloom("sweep", EXAMPLES / "mesh8-vc.toml", "network.size=4x4", "run.precision=0",
                    "router.vc_depth=1:13:1", "traffic.flit_rate=0.1,0.3", "--out", tmp_path)
    load(browser, tmp_path / "report.html")
    legend = texts(browser, "figure")[0].splitlines()[-12:-1]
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
    (["dragonfly.toml"], ["from router", "to router"]),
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
