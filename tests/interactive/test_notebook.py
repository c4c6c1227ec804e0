from xml.etree import ElementTree

import nbformat
import pytest
from nbclient import NotebookClient

from tests import ROOT

EXAMPLE = ROOT / "examples/tour.ipynb"
MISTAKES = {
    "%%iqu\npair <| X || X; pred 0": "error[E0501]",
    "%%iqu --shots none\n1": "--shots",
    "%%iqu --exact --draw\n1": "only one",
    "%%iqu --exact\ndef unused = 1": "no `main`",
    "%%iqu 'H\n1": "quotation",
}
MAIN = "%%iqu 3 'Id || X'\ndef main n c = qnew r[2] in r <| c; n + measure r"
DATA = "%%iqu '{{1, 2}}'\ndef main xs = (sum xs + 0, xs, -1)"
DATA_SHOTS = "%%iqu --shots 20\n(chance 1.0, {0.5})"
LIBRARY = '%%iqu\nimport "std"\ndef main = best_rounds 0.01'
NOISY = "%%iqu --noise readout=1\nqnew q[2] in measure q"
AFTERWARDS = "%%iqu --exact\nmeasure pair"


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    """By each cell's source, after a real kernel has run the example and then the cells above."""
    home = tmp_path_factory.mktemp("kernel")
    notebook = nbformat.read(EXAMPLE, as_version=4)
    for source in *MISTAKES, MAIN, DATA, DATA_SHOTS, LIBRARY, NOISY, AFTERWARDS:
        tags = ["raises-exception"] * (source in MISTAKES)
        notebook.cells.append(nbformat.v4.new_code_cell(source, metadata={"tags": tags}))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IPYTHONDIR", str(home))
        patch.setenv("JUPYTER_DATA_DIR", str(home))
        NotebookClient(notebook, timeout=300, startup_timeout=300, resources={"metadata": {"path": home}}).execute()
    return {cell.source: cell.outputs for cell in notebook.cells if cell.cell_type == "code"}


def last_output(outputs, part):
    (found,) = (each for source, each in outputs.items() if part in source)
    return found[-1]


@pytest.mark.parametrize(
    ("part", "label"),
    [("qft 3", "π/4"), ("--draw --seed", "r[2]"), ("--shots 10000", "10,000 shots"), ("{angle}", "0.9")],
)
def test_circuits_and_histograms_are_pictures(outputs, part, label):
    picture = ElementTree.fromstring(last_output(outputs, part).data["image/svg+xml"])
    assert label in "".join(picture.itertext())


def test_values_go_to_and_from_python(outputs):
    assert last_output(outputs, "round(_[1]").data["text/plain"] == "0.1"
    assert last_output(outputs, MAIN).data["text/plain"] == "4"


def test_a_cell_imports_the_standard_library(outputs):
    assert last_output(outputs, LIBRARY).data["text/plain"] == "7"


def test_a_cell_takes_a_noise_model(outputs):
    assert last_output(outputs, NOISY).data["text/plain"] == "3"


def test_a_register_lasts_between_cells_and_through_errors(outputs):
    assert "|11⟩" in last_output(outputs, "dump pair").text
    assert last_output(outputs, AFTERWARDS).data["text/plain"].startswith("Distribution({0: 0.5, 3: 0.5}")


@pytest.mark.parametrize("source", MISTAKES)
def test_an_error_is_its_message_with_no_traceback(outputs, source):
    (error,) = outputs[source]
    assert MISTAKES[source] in error.evalue
    assert error.traceback == error.evalue.splitlines()


def test_data_go_in_and_come_out(outputs):
    assert outputs[DATA][-1]["data"]["text/plain"] == "(3, (1, 2), -1)"
    assert "(1, {0.5})" in outputs[DATA_SHOTS][-1]["data"]["image/svg+xml"]
