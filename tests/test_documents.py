"""The code in the README, the manual and the vignettes runs."""

import doctest
import os
import re
import subprocess
import sys

import pytest
from support import ROOT

import bnpdensity as bnp

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CODE = {
    page.name: blocks
    for page in PAGES
    if (blocks := re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.M | re.S))
}


@pytest.mark.parametrize("page", CODE)
def test_a_pages_code_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    for block in CODE[page]:
        exec(compile(block, page, "exec"), namespace)
    assert namespace["bnp"] is bnp


def test_the_examples_in_docstrings():
    result = doctest.testmod(bnp.api.elicitation)
    assert (result.failed, result.attempted) == (0, 1)


def test_every_public_name_is_in_the_reference():
    reference = (ROOT / "docs" / "api.rst").read_text("utf-8")
    assert [name for name in bnp.__all__ if not re.search(rf"\b{name}\b", reference)] == []


@pytest.mark.parametrize(
    "script", sorted((ROOT / "vignettes").glob("[0-9]*.py")), ids=lambda p: p.stem
)
def test_a_vignette_runs_in_quick_mode(script):
    command = [sys.executable, script, "--quick"]
    environment = os.environ | {"MPLBACKEND": "agg", "PYTHONUTF8": "1"}
    done = subprocess.run(command, capture_output=True, encoding="utf-8", env=environment)
    assert done.returncode == 0, done.stderr
    assert "±" in done.stdout
