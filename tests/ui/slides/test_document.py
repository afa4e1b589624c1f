import json
import re
from xml.etree.ElementTree import fromstring

import pytest

from aw_core.formulas import latex
from aw_core.models.families import FAMILIES
from aw_core.models.sde import SDE, written
from aw_core.plots import style
from aw_ui.settings import pages
from aw_ui.settings.scenario import Scenario
from aw_ui.slides import document, markup
from aw_ui.widgets.messages import literal
from aw_ui.widgets.sheet import Chart, Sheet
from aw_ui.widgets.slider.dial import Dial
from aw_ui.widgets.slider.frames import Scene

AWKWARD = "</script><!--<b>$x$ *a* :red[b] [c](d) & `e`"


def long_line(scenario):
    line = style.line(range(20_000), [scenario.rho] * 20_000, AWKWARD, style.RESULT)
    return Scene({"Line": style.figure([line], "x", "y")})


def test_a_large_figure_keeps_to_its_size_and_text_stays_text():
    scenario = Scenario()
    dial = Dial("rho", AWKWARD, 0, -1, 1, 0.01, lambda s, rho: s.changed(rho=rho))
    chart = Chart(long_line(scenario).charts["Line"], literal(AWKWARD), live=True)
    sheet = Sheet(pages.CORRELATED_NOISE, scenario, {"Line": chart}, sliders=[(dial, long_line)])
    ours = document.live_figure(sheet, "Line").replace(document.get_plotlyjs(), "")
    assert 1_000_000 < len(ours.encode()) < 2_000_000
    assert ours.count("</script>") == 3
    assert "<b>" not in ours
    content = json.loads(re.search('id="content">(.*?)</script>', ours)[1])
    assert content["figures"]["chart_line"]["data"][0]["name"] == AWKWARD


def test_literal_text_comes_back_whole():
    paragraph = fromstring(markup.block(literal(AWKWARD)))
    assert (paragraph.text, len(paragraph)) == (AWKWARD, 0)


def test_colours_hold_emphasis():
    assert markup.inline(":blue[**X**] [0]") == '<span class="blue"><strong>X</strong></span> [0]'


@pytest.mark.parametrize(
    "model",
    [
        *(family.model() for family in FAMILIES.values()),
        SDE("rate_a_b*(x < 1) - min(x, 1e-9)", "abs(x)^0.5", params={"rate_a_b": 1}),
    ],
)
def test_no_command_is_left_in_an_equation(model):
    shown = "".join(fromstring(markup.mathml(latex.differential(*written(model), "X"))).itertext())
    assert "dW" in shown
    assert not {"\\", "&"} & set(shown)
