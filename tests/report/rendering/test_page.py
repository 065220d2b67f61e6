"""report.html, opened from a file in headless Chromium with the network off."""

import shutil

import pytest

from optiresp.report import write_report
from optiresp.report.contents import Contents
from optiresp.report.rendering.page import Picture, render_page
from optiresp.report.table import Number, Table
from tests.report.reading import HOSTILE
from tests.sample_results import classifier_results, objective_results

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on PATH")
FIGURES = ["convergence", "spread", "roc", "pr", "confusion", "ranks", "weights", "importance"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    words = {"name": HOSTILE[0], "description": '"><img src=x>', "notices": [HOSTILE[0]]}
    specs = [{"name": "t", "title": '" onfocus="alert(1)', "note": "{{ 7 * 7 }}"}]
    write_report(
        classifier_results(folder, HOSTILE, classes=HOSTILE, sources=HOSTILE, tables=specs, **words)
    )
    return folder


@pytest.fixture(scope="module")
def opened(folder, tmp_path_factory):
    """The page, and whatever it asked for or complained of while loading."""
    playwright = pytest.importorskip("playwright.sync_api")
    alone = tmp_path_factory.mktemp("elsewhere") / "report.html"
    shutil.copy(folder / "report.html", alone)
    events = []
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM)
        page = browser.new_page(offline=True)
        page.on("request", lambda request: events.append(request.url))
        page.on("console", lambda message: events.append(message.text))
        page.goto(alone.as_uri())
        yield page, [event for event in events if event != alone.as_uri()]
        browser.close()


def test_the_page_stands_alone_and_every_figure_shows(opened, folder):
    page, events = opened
    assert events == []
    widths = page.eval_on_selector_all("img", "all => all.map(image => image.naturalWidth)")
    assert len(widths) == len(FIGURES)
    assert min(widths) > 600
    for name in FIGURES:
        assert (folder / f"figures/{name}.pdf").read_bytes().startswith(b"%PDF")
        assert (folder / f"figures/{name}.png").read_bytes().startswith(b"\x89PNG")


def test_the_finding_comes_first_and_then_the_audit(opened):
    page, _ = opened
    sections = page.eval_on_selector_all("section", "all => all.map(section => section.id)")
    order = ["finding", "notices", "data", "tables", "statistics", "figures", "details", "methods"]
    assert sections == order
    assert page.inner_text("#finding").startswith("On synthetic data, no difference in accuracy")
    assert page.locator("#finding").bounding_box()["y"] < 300


def test_hostile_labels_stay_text(opened):
    page, _ = opened
    assert page.locator("script, [onfocus]").count() == 0
    assert page.inner_text("h1") == HOSTILE[0]
    assert page.locator("#tables thead").first.locator("th").all_inner_texts()[1:4] == list(HOSTILE)
    assert "{{ 7 * 7 }}" in page.inner_text("#tables")


def test_the_files_left_out_open_on_a_click(opened):
    page, _ = opened
    assert "Left out 1 row: every sample is zero" in page.inner_text("#notices")
    assert "15 of 180 trials failed" in page.inner_text("#notices")
    assert not page.get_by_text("silent.wav").is_visible()
    page.get_by_text("Left out: 1").click()
    assert page.get_by_text("silent.wav").is_visible()


def test_the_contrasts_open_the_page_and_no_table_is_cut_off(opened, tmp_path):
    names = [f"optimiser-number-{n}" for n in range(16)]
    rows = [[label, *[Number(-0.845, 0.021, ".3f")] * 16] for label in ("AUC", "x" * 300)]
    tables = [
        Table("t", "T", ["Metric", *names[:n]], [r[: n + 1] for r in rows]) for n in (6, 10, 16)
    ]
    pictures = [Picture(name, name, "", 6, b"") for name in ("roc", "contrasts")]
    page = opened[0].context.browser.new_page(offline=True, viewport={"width": 1280, "height": 800})
    page.set_content(render_page(Contents(objective_results(tmp_path)), tables, pictures))
    assert page.locator("main > section:first-child img").get_attribute("alt") == "contrasts"
    assert page.locator("img").count() == 2
    assert page.inner_text("#tables").count("-0.845") == 2 * (6 + 10 + 16)
    spare = page.eval_on_selector_all(
        ".scroll", "all => all.map(d => d.scrollWidth - d.clientWidth)"
    )
    assert set(spare) == {0}


def test_a_phone_does_not_scroll_sideways(opened):
    page, _ = opened
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
