"""Every page opens, draws, answers a slider, and fits its window."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from phasesync_app.catalogue import PAGE_NAMES, page_named
from phasesync_core.experiments.papers import PAPERS
from tests.browser.driving import PATIENCE_MS
from tests.browser.looking import clipped, curves


def serious_faults(tab):
    violations = Axe().run(tab.page).response["violations"]
    return [
        (fault["id"], node["html"][:150])
        for fault in violations
        for node in fault["nodes"]
        if fault["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize("key", PAGE_NAMES)
def test_a_slider_redraws_the_plots_and_every_view_draws(tab, key):
    first, *others = page_named(key).views
    tab.open(f"page={key}")
    before, canvas = curves(tab), tab.page.locator("canvas").first.element_handle()
    with tab.redrawing():
        tab.page.locator(".noUi-handle").first.press("PageUp")
    assert before and curves(tab) != before
    assert canvas.evaluate("canvas => canvas.isConnected"), "redrawn in place"
    for view in [*others, first]:
        with tab.redrawing():
            tab.page.click(f".tabs [href='?experiment={view.experiment}']")
        assert curves(tab), view.experiment
        expect(tab.page.locator("#problem")).to_be_hidden()
        expect(tab.page.locator(".tex:not([data-set]), .katex-error")).to_have_count(0)
        assert clipped(tab) == [], view.experiment
    assert tab.page.locator(".equations .katex").count()


def test_home_shows_each_paper_with_a_picture_and_a_link(tab):
    tab.open()
    tiles = tab.page.locator("ol.tiles .tile")
    expect(tiles).to_have_count(len(PAPERS))
    for picture in tiles.locator("img:visible").all():
        expect(picture).not_to_have_js_property("naturalWidth", 0)
    assert clipped(tab) == []
    assert serious_faults(tab) == []
    with tab.redrawing():
        tiles.first.locator("a").click()
    assert "experiment=step-current" in tab.page.url


def test_the_report_gives_verdicts_and_links_to_each_claim(tab):
    tab.open("page=report")
    row = tab.page.locator(".claims tr", has=tab.page.get_by_text("74.6", exact=True))
    expect(row).to_contain_text("not reproduced", timeout=PATIENCE_MS)
    expect(row).to_contain_text("70.47")
    expect(tab.page.locator(".katex-error")).to_have_count(0)
    with tab.redrawing():
        row.locator("a").click()
    expect(tab.page.locator("#numbers")).to_contain_text("70.48")


@pytest.mark.parametrize(
    ("size", "query"),
    [
        ((1920, 1080), "experiment=delayed-pair&projector=1"),
        ((390, 844), "experiment=measured-prc&theme=dark"),
    ],
)
def test_projector_and_phone_fit_and_axe_finds_no_serious_fault(tab, size, query):
    tab.page.set_viewport_size({"width": size[0], "height": size[1]})
    tab.open(query)
    tab.page.click("#lesson-toggle")
    expect(tab.page.locator(".noUi-handle:not([aria-label])")).to_have_count(0)
    assert clipped(tab) == []
    assert serious_faults(tab) == []
