import shutil

import nbformat
import pytest
from nbclient import NotebookClient

from pandalus.build.notebooks import notebook_defaults, packaged_notebooks
from support import ROOT


@pytest.mark.parametrize("name", packaged_notebooks())
def test_a_notebook_runs_on_its_defaults_as_in_jupyterlab_and_writes_nothing(name, tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    (tmp_path / "notebooks").mkdir()
    path = packaged_notebooks()[name]
    notebook = nbformat.read(path, 4)
    # The example's build has more of each.
    fewer = {"replicates": 40, "years": 2, "jitters": 0, "peels": 0, "profile_points": 0}
    parameters = next(cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", []))
    parameters.source += "".join(f"\n{key} = {n}" for key, n in fewer.items() if key in notebook_defaults(path))
    NotebookClient(notebook, resources={"metadata": {"path": str(tmp_path / "notebooks")}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/svg+xml" in output.get("data", {}) for output in outputs)
    assert not [output.text for output in outputs if output.output_type == "stream"]
    assert not list((tmp_path / "notebooks").iterdir())
