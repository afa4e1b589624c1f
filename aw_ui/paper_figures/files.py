"""Write the paper's figures to a folder, each with its numbers and how they were computed."""

import json
from pathlib import Path
from string import ascii_lowercase

from aw_core.plots.export import require_kaleido, to_csv, to_html, write_images
from aw_core.plots.style import Figure
from aw_ui.paper_figures.figures import NUMBERS, paper_figure

_SEED = 0
"""The app's default, so that the files hold the numbers that its page first shows."""


def write_figures(folder: Path, kind: str) -> None:
    """Write every figure as "html", "pdf", "svg" or "png", and print the progress."""
    if kind != "html":
        require_kaleido()
    folder.mkdir(parents=True, exist_ok=True)
    images: dict[Path, Figure] = {}
    for number in NUMBERS:
        print(f"Figure {number} of {len(NUMBERS)} ... ", end="", flush=True)
        figure, stem = paper_figure(number, _SEED), folder / f"figure_{number}"
        title = f"Figure {number}: {figure.title}"
        caption = f"{figure.shows} What had to be inferred. {figure.inferred}"
        stem.with_suffix(".csv").write_text(to_csv(figure.panels), "utf-8")
        if kind == "html":
            if figure.points:
                caption += f" The seed is {_SEED}."
            stem.with_suffix(".html").write_text(to_html(title, caption, figure.panels), "utf-8")
            print(f"{stem}.html and .csv")
            continue
        letters = ascii_lowercase if len(figure.panels) > 1 else [""]
        names = {
            f"{stem.name}{letter}.{kind}": name
            for letter, name in zip(letters, figure.panels, strict=False)
        }
        images |= {folder / file: figure.panels[name] for file, name in names.items()}
        record = {"title": title, "caption": caption, "seed": _SEED, "panels": names}
        text = json.dumps(record, indent=2, ensure_ascii=False)
        stem.with_suffix(".json").write_text(f"{text}\n", "utf-8")
        print(f"{stem}.csv and .json")
    if images:
        print(f"Drawing {len(images)} panels as {kind.upper()} ... ", end="", flush=True)
        write_images(images)
        print("done")
