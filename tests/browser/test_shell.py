"""The controls, the address and the tools around the plots."""

import json
import re
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from phasesync_app.export import exported
from phasesync_app.export.outcome import Outcome
from phasesync_app.lessons import lesson_of
from phasesync_core import run
from phasesync_core.experiments.registry import experiment
from tests.browser.driving import PATIENCE_MS
from tests.browser.looking import curves, download, entry, ghosts, type_into

G = "Coupling g"


def test_a_drag_draws_as_it_goes_and_the_latest_position_wins(tab):
    page = tab.open("experiment=gap-junction").page
    handle = page.get_by_role("slider", name=G)
    box = handle.bounding_box()
    page.mouse.move(box["x"] + 8, box["y"] + 8)
    page.mouse.down()
    with tab.redrawing():
        page.mouse.move(box["x"] + 30, box["y"] + 8, steps=5)
    page.mouse.move(box["x"] - 20, box["y"] + 8, steps=40)
    page.mouse.up()
    g = page.evaluate(
        "[...Bokeh.documents[0].all_models].find(model => model.type === 'Slider').value"
    )
    expect(page).to_have_url(re.compile(rf"g={round(g, 6)}$"), timeout=PATIENCE_MS)
    summary = run("gap-junction", g=g).summary
    expect(page.locator("#summary")).to_have_text(summary)
    tab.open(urlsplit(page.url).query)
    expect(page.locator("#summary")).to_have_text(summary)
    expect(entry(tab, G)).to_have_value(str(round(g, 6)))


def test_bad_values_get_a_message_and_mark_the_plots_stale(tab):
    page = tab.open("experiment=gap-junction&g=<img src=x>&beta=0.05").page
    expect(page.locator("#problem")).to_contain_text("g = '<img src=x>' is not allowed")
    expect(entry(tab, G)).to_have_value("0.8")
    expect(page.locator(".card.stale")).to_have_count(0)
    type_into(tab, G, "1e9")
    expect(page.locator("#problem")).to_contain_text("g = '1e9' is not allowed")
    expect(page.locator(".card:not(.stale)")).to_have_count(0)
    type_into(tab, G, "7")
    expect(page.locator("#problem")).to_be_hidden()
    expect(page.locator(".card.stale")).to_have_count(0)
    expect(page.get_by_role("slider", name=G)).to_have_attribute("aria-valuenow", "7.0")


def test_presets_reset_clicks_history_and_lessons_set_the_controls(tab):
    page = tab.open("experiment=gap-junction").page
    with tab.redrawing():
        page.get_by_role("button", name="Fig 3d").click()
    expect(entry(tab, G)).to_have_value("1.3")
    expect(page.locator("[data-preset][aria-pressed=true]")).to_have_text("Fig 3d")
    with tab.redrawing():
        page.get_by_role("button", name="Reset").click()
    expect(entry(tab, G)).to_have_value("0.8")

    plane = page.locator(".card", has_text="What is stable").locator(".plot")
    plane.hover()
    pointed = page.locator("output:not(:empty)").inner_text().split(", ")
    with tab.redrawing():
        plane.click()
    expect(page).to_have_url(re.compile("g=.*beta="))
    address = page.url
    query = parse_qs(urlsplit(address).query)
    clicked = [float(query[name][0]) for name in ("g", "beta")]
    assert clicked == pytest.approx([float(number) for number in pointed], rel=0.02)

    with tab.redrawing():
        page.get_by_role("link", name="Kim").click()
    with tab.redrawing():
        page.go_back()
    expect(page).to_have_url(address)

    step = next(iter(lesson_of("lewis").steps.values()))
    page.get_by_role("button", name="Lesson").click()
    page.get_by_role("button", name="Next").click()
    expect(page.locator(".explanation:visible")).to_have_count(0)
    with tab.redrawing():
        page.get_by_role("button", name="Show me").click()
    expect(page.locator(".explanation:visible")).to_have_count(1)
    expect(page.locator("#summary")).to_have_text(step.outcome().summary)


def test_ghosts_stay_and_motion_asks_nothing_of_the_server(tab):
    sent = []
    tab.page.on("websocket", lambda socket: socket.on("framesent", lambda m: sent.append(m)))
    page = tab.open("experiment=gap-junction").page
    page.get_by_role("button", name="Pin curves").click()
    pinned = ghosts(tab)
    type_into(tab, G, "1.1")
    assert pinned and ghosts(tab) == pinned
    page.get_by_role("button", name="Pin curves").click()
    assert ghosts(tab) == []

    whole, messages = curves(tab), len(sent)
    for player in page.locator(".player:visible").all():
        player.get_by_role("button").click()
        expect(player.get_by_role("slider")).not_to_have_value(re.compile("^[01]$"))
        player.get_by_role("button", name="Pause").click()
        assert curves(tab) != whole
        player.get_by_role("slider").press("End")
        assert curves(tab) == pytest.approx(whole, rel=1e-4)
    assert len(sent) == messages


def test_downloads_are_those_of_the_command_line(tab):
    page = tab.open("experiment=gap-firing-time&g=1.5&embed=1").page
    expect(page.locator(".masthead")).to_be_hidden()
    chosen = experiment("gap-firing-time")
    settings = chosen.settings(g=1.5)
    outcome = Outcome(chosen.name, settings, chosen.run(settings))
    for file_format in ("csv", "svg"):
        assert download(tab, file_format).read_bytes() == exported(outcome, file_format)
    page.click("#export summary")
    page.click("[data-export=python]")
    expect(page.locator("#snippet pre")).to_contain_text("run('gap-firing-time', g=1.5)")


def test_an_upload_stays_text_and_comes_back_from_a_saved_file(tab):
    page = tab.open("experiment=measured-prc").page
    name = "<img src=x onerror=alert(1)>.csv"
    rows = "".join(f"{k / 25},{k / 25 * (1 - k / 25)}\n" for k in range(25))
    file = {"name": name, "mimeType": "text/csv", "buffer": f"phase,<b>advance\n{rows}".encode()}
    with tab.redrawing():
        page.set_input_files("[data-upload=file]", file)
    expect(page.locator("[data-file=file] .file-name")).to_have_text(name)
    expect(page.locator(".listing").first).to_contain_text("<b>advance")
    summary, saved = page.locator("#summary").text_content(), download(tab, "json")
    assert json.loads(saved.read_text())["settings"]["file"]["name"] == name

    tab.open("experiment=gap-junction")
    with tab.redrawing():
        page.set_input_files("[data-upload='']", saved)
    expect(page.locator("#summary")).to_have_text(summary)
