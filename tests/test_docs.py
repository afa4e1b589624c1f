"""The examples in the docs print what their comments say, and the links lead somewhere."""

import re
from pathlib import Path

import pytest

from aw_core.simulation.schemes import SCHEMES
from aw_ui.settings.tour import STEPS

ROOT = Path(__file__).parents[1]
TEXTS = {path: path.read_text("utf-8") for path in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]}


def name(path):
    return path.name


@pytest.mark.parametrize("path", sorted(p for p in TEXTS if "```python" in TEXTS[p]), ids=name)
def test_examples(path, capsys):
    code = "\n".join(re.findall(r"```python\n(.*?)```", TEXTS[path], re.DOTALL))
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", code)


@pytest.mark.parametrize("path", sorted(TEXTS), ids=name)
def test_links(path):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", TEXTS[path]):
        target = (path.parent / file).resolve()
        assert target.exists()
        headings = re.findall(r"^#+ (.*)", TEXTS.get(target, ""), re.MULTILINE)
        assert anchor in [
            "",
            *(re.sub(r"[^\w-]", "", h.lower().replace(" ", "-")) for h in headings),
        ]


def test_every_step_and_scheme_is_described():
    assert all(f"| {s.title} |" in TEXTS[ROOT / "docs/demonstration.md"] for s in STEPS)
    assert all(f"`{scheme}`" in TEXTS[ROOT / "docs/method.md"] for scheme in SCHEMES)
