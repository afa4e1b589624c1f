"""The app as a user meets it."""

import psutil
from playwright.sync_api import expect

from aw_ui.settings import links
from aw_ui.settings.scenario import Scenario
from tests.support.browser import distance, load, press, settle


def test_a_slider_changes_the_number_and_a_reload_keeps_it(page, server):
    load(page, server.url)
    before, history = distance(page).inner_text(), page.evaluate("history.length")
    page.get_by_role("slider", name="Change in k").press("ArrowRight")
    expect(distance(page)).not_to_have_text(before)
    settle(page)
    after = distance(page).inner_text()
    assert float(after) > float(before)
    assert page.evaluate("history.length") == history
    page.reload()
    expect(distance(page)).to_have_text(after)
    assert "shift=0.55" in page.get_by_role("link", name="Schemes").get_attribute("href")


def test_the_sidebar_shows_the_same_settings_after_each_change_of_page(page, server):
    load(page, server.url)

    def shown(title):
        expect(page).to_have_title(f"{title} · AW Explorer")
        settle(page)
        sidebar = page.locator('[data-testid="stSidebar"]')
        inputs = sidebar.get_by_role("combobox").or_(sidebar.get_by_role("slider"))
        return [widget.input_value() for widget in inputs.all()]

    start = shown("Explore")
    assert start[:2] == ["Sign drift", "0.5"]
    reference_alone = start[:4]
    pages = {"Couplings": start, "Transformations": reference_alone, "Explore": start}
    for title, expected in pages.items():
        press(page, title, role="link")
        assert shown(title) == expected
    page.go_back()
    assert shown("Transformations") == reference_alone


def test_long_work_shows_progress_and_stops_when_the_user_moves_on(page, server):
    slow = Scenario(steps=2**14, paths=2**12, p=3.0, scheme="transformed", curves="all")
    usual = distance(load(page, server.url)).inner_text()
    page.goto(f"{server.url}?{links.write(slow)}")
    expect(page.get_by_role("progressbar")).to_be_attached()
    press(page, "Reset")
    expect(distance(page)).to_have_text(usual)
    assert psutil.Process(server.running.pid).cpu_percent(interval=1) < 50


def test_an_edited_table_is_solved_and_goes_into_the_link(page, server):
    load(page, f"{server.url}/why_adapted?{links.write(Scenario(tab=2))}")
    before = page.get_by_role("table").last.inner_text()
    grid = page.locator('[data-testid="stDataFrame"]').first.bounding_box()
    page.mouse.dblclick(grid["x"] + grid["width"] - 40, grid["y"] + 52)
    page.locator("#portal input").fill("-7")
    page.locator("#portal input").press("Enter")
    page.wait_for_function("decodeURIComponent(location.search).includes('table_x=0.25,-0.5,-7~')")
    settle(page)
    after = page.get_by_role("table").last.inner_text()
    assert after != before
    assert load(page, page.url).get_by_role("table").last.inner_text() == after


def test_a_model_picked_on_the_map_opens_in_explore(page, server):
    load(page, f"{server.url}/model_uncertainty?{links.write(Scenario(tab=1))}")
    picked = page.get_by_text("at a distance of about")
    before = picked.inner_text()
    area = page.locator(".nsewdrag").bounding_box()
    page.mouse.click(area["x"] + area["width"] / 6, area["y"] + area["height"] / 6, delay=100)
    expect(picked).not_to_have_text(before)
    settle(page)
    values = picked.inner_text().removeprefix("Picked ").split(", at a")[0]
    page.get_by_role("button", name="Open in Explore").click()
    expect(page.locator(".st-key-equations")).to_contain_text(f"Perturbed {values}")
