from contextlib import redirect_stderr, redirect_stdout
from io import StringIO

import pytest

from fireboost.cli import main
from fireboost.install import console
from fireboost.install.commissioning import guide
from fireboost.settings import derive_settings
from fireboost_fw.storage import formats
from tests.support.commissioning import NAMES, record_of
from tests.support.installer import Installer, house, house_tables
from tests.support.simulated_board import SimulatedBoard
from tests.support.sites import write_site


@pytest.fixture
def site_file(tmp_path):
    """Writes the house, with edits, and returns its path."""
    return lambda edits=None, plain=False: write_site(tmp_path, house_tables(edits, plain))


@pytest.fixture(scope="session")
def commissioned_files(tmp_path_factory):
    """The flash of a board that `commission` has been run on. Copy it before use."""
    return _commissioned(tmp_path_factory, plain=False)


@pytest.fixture(scope="session")
def plain_commissioned_files(tmp_path_factory):
    return _commissioned(tmp_path_factory, plain=True)


def _commissioned(tmp_path_factory, plain):
    site_file = write_site(tmp_path_factory.mktemp("commissioned"), house_tables(plain=plain))
    board = SimulatedBoard(house(plain=plain))
    with (
        pytest.MonkeyPatch.context() as patch,
        pytest.raises(SystemExit) as ending,
        redirect_stdout(None),
        redirect_stderr(StringIO()),
    ):
        patch.setattr(console, "open_port", lambda *_, **__: board)
        patch.setattr(guide, "Guide", lambda units: Installer(units, board))
        main(["commission", str(site_file), "--port", "board"])
    assert not ending.value.code
    board.wait(5)
    return board.files


@pytest.fixture
def plug_in(monkeypatch):
    """Makes every port lead to this simulated board."""

    def plug(board):
        monkeypatch.setattr(console, "open_port", lambda *_, **__: board)
        return board

    return plug


@pytest.fixture
def send_installer(monkeypatch):
    def send(house, kind=Installer, **habits):
        monkeypatch.setattr(guide, "Guide", lambda units: kind(units, house, **habits))

    return send


@pytest.fixture
def commission(fireboost, site_file, plug_in, send_installer):
    def run(board, edits=None, *options, plain=False, **habits):
        send_installer(plug_in(board), **habits)
        outcome = fireboost("commission", site_file(edits, plain), "--port", "board", "--json", *options)
        assert outcome.status == (0 if outcome.json.get("commissioned") else 1)
        return outcome

    return run


@pytest.fixture
def board_at(request):
    """A board that has passed every step before this one. `real` is the house, if it is not as designed."""

    def make(step, real=None, plain=False):
        files = request.getfixturevalue("plain_commissioned_files" if plain else "commissioned_files")
        passed = NAMES[: NAMES.index(step)]
        steps = {name: found for name, found in record_of(files)["steps"].items() if name in passed}
        settings = derive_settings(house(plain=plain))
        return SimulatedBoard(
            real or house(plain=plain), settings, formats.first_files(settings, {"steps": steps})
        )

    return make
