"""Reads reports in headless Chromium."""
import os
import re
import shutil
import time
from xml.etree import ElementTree

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By


def chromium():
    options = webdriver.ChromeOptions()
    options.add_argument("--headless=new")
    options.add_argument("--window-size=1300,2400")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium does not start as root with it.
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


def texts(browser, selector):
    return [element.text for element in browser.find_elements(By.CSS_SELECTOR, selector)]


def find(browser, selector):
    return browser.find_element(By.CSS_SELECTOR, selector)


def boxes(browser, selector):
    """Where the elements are in the window, with their centres and their tooltips."""
    return browser.execute_script("""
        return [...document.querySelectorAll(arguments[0])].map((element) => {
          const box = element.getBoundingClientRect(), title = element.querySelector("title");
          return {...box.toJSON(), x: box.x + box.width / 2, y: box.y + box.height / 2,
                  title: title ? title.textContent : element.textContent};
        });""", selector)


def cut_off(browser):
    """The texts that reach beyond their figure."""
    return browser.execute_script("""
        return [...document.querySelectorAll("figure text")].filter((text) => {
          const own = text.getBoundingClientRect();
          const all = text.closest("figure > svg").getBoundingClientRect();
          return own.left < all.left || own.right > all.right || own.bottom > all.bottom;
        }).map((text) => text.textContent);""")


def column(browser, table, heading):
    index = texts(browser, f"{table} th").index(heading)
    return texts(browser, f"{table} td:nth-child({index + 1})")


def save(browser, figure, folder):
    """The figure as its button saves it."""
    folder.mkdir()
    browser.execute_cdp_cmd("Browser.setDownloadBehavior",
                            {"behavior": "allow", "downloadPath": str(folder)})
    find(browser, f"{figure} > button").click()
    deadline = time.monotonic() + 60
    while not (saved := list(folder.glob("*.svg"))) and time.monotonic() < deadline:
        time.sleep(0.05)
    return ElementTree.parse(saved[0])


def words_of(picture):
    return " ".join(text.text or "" for text in picture.findall(".//{*}text"))


def load(browser, path):
    """The titles of the figures."""
    browser.get(path.as_uri())
    log = browser.get_log("browser")
    assert log == [], log
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert not browser.find_elements(By.CSS_SELECTOR,
                                     "[d*=NaN], [x*=NaN], [cy*=NaN], [transform*=NaN]")
    assert not re.search("NaN|undefined", texts(browser, "body")[0])
    assert cut_off(browser) == []
    browser.save_screenshot(str(path.with_suffix(".png")))
    return [figure.get_attribute("aria-label")
            for figure in browser.find_elements(By.CSS_SELECTOR, "figure > svg")]
