"""The notebooks, the manual's examples and the docstrings' are run."""

import doctest
import re
from pathlib import Path

import nbclient
import nbformat
import pytest

from tailcut import _model

ROOT = Path(__file__).parents[2]
NOTEBOOKS = ROOT / "python" / "notebooks"


@pytest.mark.parametrize(
    ("name", "shown"), [("villages", "text/html"), ("layers", "image/png"), ("subset-cuts", "image/png")]
)
def test_notebook(name, shown):
    notebook = nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "clear the outputs before you commit"
    nbclient.execute(notebook, cwd=NOTEBOOKS, timeout=300)
    assert any(shown in out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", []))


@pytest.mark.parametrize("page", ["python", "layers"])
def test_the_manual(page, monkeypatch, tmp_path):
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.chdir(tmp_path)
    Path("instances").symlink_to(ROOT / "instances")
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / f"docs/{page}.md").read_text(), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})


def test_the_docstrings():
    assert doctest.testmod(_model) == (0, 5)
