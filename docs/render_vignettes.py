"""Runs the vignettes and writes their pages. Options, such as --data, are passed on to them."""

import contextlib
import io
import itertools
import re
import sys
import time
from pathlib import Path

import matplotlib

matplotlib.use("agg")

from matplotlib import pyplot as plt
from PIL import Image

SCRIPTS = Path(__file__).parents[1] / "vignettes"
PAGES = Path(__file__).parent / "vignettes"


def printed_blocks(text: str) -> list[str]:
    """Return what a cell printed: tables as they are, and other text in a fence."""
    blocks = []
    for is_table, lines in itertools.groupby(text.splitlines(), lambda line: line.startswith("|")):
        if block := "\n".join(lines).strip("\n"):
            blocks.append(block if is_table else f"```text\n{block}\n```")
    return blocks


def saved_figures(stem: str, numbers: itertools.count) -> list[str]:
    """Write the open figures as small PNG files, and return the links to them."""
    links = []
    for figure in map(plt.figure, plt.get_fignums()):
        name, picture = f"{stem}-{next(numbers)}.png", io.BytesIO()
        figure.savefig(picture, dpi=85)
        Image.open(picture).convert("RGB").quantize(128).save(PAGES / name, optimize=True)
        links.append(f"![Figure from the code above]({name})")
    plt.close("all")
    return links


def render(script: Path) -> None:
    """Run one script in percent format, cell by cell."""
    _, *pieces = re.split(r"^# %%(.*)\n", script.read_text(encoding="utf-8"), flags=re.MULTILINE)
    blocks, namespace, numbers = [], {"__name__": "__main__"}, itertools.count(1)
    for kind, cell in zip(pieces[::2], pieces[1::2], strict=True):
        if "[markdown]" in kind:
            blocks.append(re.sub(r"^# ?", "", cell.strip(), flags=re.MULTILINE))
            continue
        with contextlib.redirect_stdout(io.StringIO()) as output:
            exec(compile(cell, script.name, "exec"), namespace)
        blocks.append(f"```python\n{cell.strip()}\n```")
        blocks += printed_blocks(output.getvalue()) + saved_figures(script.stem, numbers)
    blocks.append(f"`make vignettes` writes this page from `vignettes/{script.name}`.")
    (PAGES / f"{script.stem}.md").write_text("\n\n".join(blocks) + "\n", encoding="utf-8")


if __name__ == "__main__":
    sys.path.insert(0, str(SCRIPTS))
    plt.show = lambda: None
    PAGES.mkdir(exist_ok=True)
    scripts = sorted(SCRIPTS.glob("[0-9]*.py"))
    for script in [each for each in scripts if each.stem in sys.argv] or scripts:
        started = time.perf_counter()
        render(script)
        print(f"{script.name}: {time.perf_counter() - started:.0f} s", flush=True)
