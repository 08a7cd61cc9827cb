"""The HTML page, driven in headless Chromium."""

import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

from tms import TMS
from tms.models import example_files

BROWSER, DRIVER = shutil.which("chromium"), shutil.which("chromedriver")
HOSTILE = "</script><img src=x onerror=\"document.title='x'\">'\"&amp;\x1b[2J"
QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
QUIET += ["--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser():
    if not (BROWSER and DRIVER):
        pytest.skip("needs chromium and chromedriver on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = BROWSER
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    for flag in ["--headless", "--window-size=1400,900", *QUIET, *as_root]:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as driver:
        yield driver


@pytest.fixture
def show(browser):
    def show(path):
        browser.get(path.as_uri())
        return lambda selector: browser.find_elements("css selector", selector)

    yield show
    assert browser.get_log("browser") == []


def texts(elements):
    return sorted(element.get_attribute("textContent") for element in elements)


def contradiction():
    engine = TMS()
    engine.add("valve", [["~open", "~pressure", "flow"]])
    engine.add("tank", [["pressure"]])
    engine.assume("open")
    engine.assume("~flow")
    return engine.conflict()


def test_kinds_are_told_apart_and_a_click_traces_a_label(show, write):
    find = show(write("p.html", contradiction().to_html()))
    assert texts(find(".node.assumed .text")) == ["open"]
    assert texts(find(".node.conflict .group")) == ["~flow is assumed"]
    [flow] = [node for node in find(".node.derived") if node.text == "flow\nvalve"]
    flow.click()
    assert texts(find(".node.lit .text")) == ["flow", "open", "pressure"]
    assert "Assumed: open" in find(".about")[0].text
    flow.click()
    assert not find(".lit")


def test_a_large_graph_folds_and_is_searched(show, write):
    engine = TMS()
    engine.add("tree", [[f"n{i}", f"~n{2 * i}", f"~n{2 * i + 1}"] for i in range(1, 4096)])
    engine.assume(*(f"n{i}" for i in range(4096, 8192)))
    find = show(write("p.html", engine.why("n1").to_html()))
    assert find(".status")[0].text == "80 of 8191 shown" and len(find(".node")) == 80
    find(".unfold")[-1].click()
    assert len(find(".node")) == 160
    find("input")[0].send_keys("N8191", Keys.ENTER)
    assert texts(find(".node.match.selected .text")) == ["n8191"]
    find(".reset")[0].click()
    assert len(find(".node")) == 80


def test_names_stay_text(browser, show, write):
    engine = TMS()
    engine.add(HOSTILE, [[HOSTILE]])
    why = engine.why(HOSTILE)
    find = show(write("p.html", why.to_html()))
    assert texts(find(".node span")) == [HOSTILE.replace("\x1b", "\\x1b")] * 2
    assert not find("img") and browser.title == "Explanation"
    find = show(write("notebook.html", why._repr_html_()))
    browser.switch_to.frame(find("iframe")[0])
    assert len(find(".node")) == 1 and not find("img")


def test_the_commands_pages(show, tms_command, tmp_path, write):
    tms_command("estimate", *example_files()["downlink"], "--html", "e.html")
    find = show(tmp_path / "e.html")
    assert texts(find(".runs .fault")) == [
        "arced",
        "dead",
        "off_target",
    ]  # the second arc is no longer believed
    find("summary")[-1].click()
    assert WebDriverWait(None, 30).until(lambda _: len(find(".node.conflict")) == 2)
    tms_command("diagnose", *example_files()["polybox"], "--html", "d.html")
    assert "M1 = faulty" in texts(show(tmp_path / "d.html")("td"))
    tms_command("why", write("c.cnf", "p cnf 2 2\n1 0\n-1 2 0\n"), "2", "--html", "w.html")
    assert texts(show(tmp_path / "w.html")(".node .text")) == ["1", "2"]


def test_the_monitors_page(browser, show, tms_command, tmp_path):
    tms_command("monitor", *example_files()["adapt-lite"], "--html", "m.html")
    find = show(tmp_path / "m.html")
    titles = [each.text for each in find("body > details > summary")]
    assert titles[:2] == ["Alarms", "Alarm 2: expected fan_speed = normal, but read slow"]
    assert len(find(".parts .signal")) == 4 and "790" in texts(find(".parts .limit"))
    faults = [text.split()[0] for text in texts(find(".parts .runs .fault"))]
    assert faults == ["FAN416", "TE228_sensor"]
    find(".parts summary")[3].click()
    WebDriverWait(browser, 30).until(lambda _: find(".node"))
    assert {"reading", "hypothesis"} <= set(texts(find(".node .group")))


def test_a_long_name_keeps_its_value(show, write):
    engine = TMS()
    engine.assume(literal := "plant." * 30 + "valve = stuck_closed")
    [label] = show(write("long.html", engine.why(literal).to_html()))(".node .text")
    assert label.text.endswith("valve = stuck_closed")
    assert label.get_property("scrollWidth") <= label.get_property("clientWidth")


def test_the_page_needs_no_network_and_the_graph_exports():
    why = contradiction()
    assert "http" not in why.to_html().replace("http://www.w3.org/2000/svg", "").replace(
        "http-equiv", ""
    )
    assert set(why.to_networkx().edges) == {("open", "flow"), ("pressure", "flow"), ("flow", 0)}


def test_a_long_proof_is_summarised_by_group():
    engine = TMS()
    engine.switch(
        add={
            half: [[-i, i + 1] for i in range(1 + 500 * half, 501 + 500 * half)] for half in (0, 1)
        }
    )
    engine.assume(1)
    lines = str(engine.why(1001)).splitlines()
    assert lines[:4] == [
        "Steps 1 to 989, by group:",
        "  assumed: 1",
        "  0: 500 steps",
        "  1: 488 steps",
    ]
    assert lines[-1] == "1001. 1000 (1000), so 1001  [1]" and len(lines) == 16
