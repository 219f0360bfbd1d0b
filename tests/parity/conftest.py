import pytest

from tools.make_parity_fixtures import STORED, make_outputs


@pytest.fixture(scope="session", params=["stored", "live"])
def outputs(request, tmp_path_factory):
    """A folder of HTK's outputs on the example corpus: those kept here, then new ones."""
    if request.param == "stored":
        return STORED
    folder = tmp_path_factory.mktemp("parity")
    make_outputs(request.getfixturevalue("htk"), folder)
    return folder
