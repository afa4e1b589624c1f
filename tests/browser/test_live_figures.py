"""Live figures and the lecture, opened from a file with the network off."""

import pytest
from playwright.sync_api import expect
from plotly.offline import get_plotlyjs

from aw_core.plots import style
from aw_ui.settings import links, pages
from aw_ui.settings.model_choice import TYPED, ModelChoice
from aw_ui.settings.scenario import Scenario
from aw_ui.slides import document
from aw_ui.slides.lecture import write_lecture
from aw_ui.widgets.sheet import Chart, Sheet
from aw_ui.widgets.slider.dial import Dial
from aw_ui.widgets.slider.frames import Scene
from tests.support.browser import load, new_tab

POINT = """() => document.querySelector(".chart").data.find(t => t.name == "Perturbed").y[0]"""


@pytest.fixture
def offline(browser):
    """A tab with a touch screen, which must neither fetch anything nor meet an error."""
    tab, faults = new_tab(browser, offline=True, has_touch=True), []
    tab.on("pageerror", lambda error: faults.append(error))
    tab.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))
    yield tab
    tab.close()
    assert not faults


def test_a_downloaded_chart_plays_in_an_iframe(page, server, offline, tmp_path):
    # Brownian motions whose drifts differ by c are |c|/√3 apart, up to the time step.
    model = ModelChoice(TYPED, "m + 0*(x < 1)", "1", (("m", 0.0), ("x0", 0.0)))
    load(page, f"{server.url}?{links.write(Scenario().changed(reference=model, vary='m'))}")
    with page.expect_download() as started:
        page.get_by_role("button", name="HTML").first.click()
    started.value.save_as(saved := tmp_path / "figure.html")
    assert saved.stat().st_size < len(get_plotlyjs().encode()) + 2_000_000

    slides = tmp_path / "slides.html"
    slides.write_text('<iframe src="figure.html?theme=dark" width="900" height="600"></iframe>')
    offline.goto(slides.as_uri())
    figure = offline.frames[1]
    expect(figure.locator(".js-plotly-plot")).to_have_count(1)
    expect(figure.locator("body")).to_have_css("background-color", "rgb(17, 22, 29)")
    expect(figure.locator(".model math")).to_have_count(2)
    expect(figure.locator("figcaption")).to_contain_text("The distance as the model changes")

    track, value = figure.get_by_role("slider"), figure.locator("input.value")
    box = track.bounding_box()
    gestures = (
        lambda: track.press("End"),
        lambda: track.click(position={"x": 0.2 * box["width"], "y": 5}),
        lambda: track.tap(position={"x": 0.9 * box["width"], "y": 5}),
    )
    for gesture in gestures:
        before = figure.locator("#distance").inner_text()
        gesture()
        expect(figure.locator("#distance")).not_to_have_text(before)
        change = float(track.input_value())
        assert figure.evaluate(POINT) == pytest.approx(abs(change) / 3**0.5, rel=0.02)
        assert float(figure.locator("#nu_0").inner_text().replace("−", "-")) == change

    before = value.input_value()
    figure.get_by_role("button", name="Play").click()
    expect(value).not_to_have_value(before)
    offline.keyboard.press("Space")
    expect(figure.get_by_role("button", name="Play")).to_be_visible()

    offline.evaluate("addEventListener('message', ({data}) => document.title = data)")
    offline.keyboard.press("PageDown")
    expect(offline).to_have_title('{"method":"next"}')


def one_or_two_lines(scenario):
    lines = [style.line([0, 1], [0, end], "Line", style.RESULT) for end in (1, 2)]
    return Scene({"Lines": style.figure(lines[: 2 if scenario.rho < 0 else 1], "x", "y")})


def test_a_trace_comes_and_goes_with_the_slider(offline, tmp_path):
    scenario = Scenario().changed(rho=0.0)
    dial = Dial("rho", "ρ", 0, -1, 1, 0.5, lambda s, rho: s.changed(rho=rho))
    charts = {"Lines": Chart(one_or_two_lines(scenario).charts["Lines"], "", live=True)}
    sheet = Sheet(pages.CORRELATED_NOISE, scenario, charts, sliders=[(dial, one_or_two_lines)])
    (saved := tmp_path / "lines.html").write_text(document.live_figure(sheet, "Lines"), "utf-8")
    offline.goto(saved.as_uri())
    for key, count in (("Home", 2), ("End", 1)):
        offline.keyboard.press(key)
        expect(offline.locator(".scatterlayer .js-line")).to_have_count(count)


def test_folded_charts_are_drawn_when_they_are_opened(offline, tmp_path):
    write_lecture(tmp_path, [13])
    offline.goto(next(tmp_path.glob("13-*.html")).as_uri())
    expect(offline.locator(".js-plotly-plot")).to_have_count(2)
    offline.get_by_text("2 more charts").click()
    expect(offline.locator(".js-plotly-plot")).to_have_count(4)


def test_the_lecture_is_walked_by_its_links(offline, tmp_path, monkeypatch):
    monkeypatch.setattr(document, "_MOST_SECONDS", 0)
    write_lecture(tmp_path, [7, 9])
    offline.goto((tmp_path / "index.html").as_uri())
    offline.get_by_role("link", name="Euler blows up").click()
    expect(offline.locator(".js-plotly-plot")).to_have_count(2)
    expect(offline.get_by_role("link", name="Previous")).to_have_count(0)
    offline.get_by_role("combobox").select_option("Time steps")
    offline.get_by_role("slider").press("End")
    offline.locator('body[data-shows="preview"]').wait_for()
    times = offline.evaluate("() => [...document.querySelector('.chart').data[0].x]")
    assert times[40] == pytest.approx(40 * times[1])

    offline.get_by_role("link", name="Next").click()
    expect(offline.locator("h1")).to_contain_text("The price of a wrong model")
    expect(offline.locator(".js-plotly-plot")).to_have_count(2)
    expect(offline.locator("aside")).to_contain_text("bounds their gap")
    offline.get_by_role("link", name="Index").click()
    expect(offline.get_by_role("listitem")).to_have_count(2)
