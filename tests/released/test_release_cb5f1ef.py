"""What release cb5f1ef wrote must still open whole. README.md says how the files were made."""

import json
import lzma
import shutil
import tomllib
from datetime import datetime
from pathlib import Path

import pytest
from littlefs import LittleFS, UserContext

from fireboost.bench.files import board_files
from fireboost.bench.virtual import VirtualRig
from fireboost.flash_image import BLOCK_BYTES, START, read_image
from fireboost.install.copies import load_copy, save_copy
from fireboost.install.record import is_commissioned, outdating
from fireboost.settings import derive_settings
from fireboost_fw.storage import formats
from fireboost_sim.scenario import Event, load_scenario, scenario_text
from fireboost_sim.site import load_site
from tests.support.rom_loader import RomLoader, micropython_image

FOLDER = Path(__file__).parent / "cb5f1ef"
SITE = FOLDER / "init" / "site.toml"
SITES = ("init", "study-house")
SPEED = 20


def data():
    return {path.name: path.read_bytes() for path in (FOLDER / "data").iterdir()}


def image():
    return bytearray(lzma.decompress((FOLDER / "flash.bin.xz").read_bytes()))


def released(name):
    return json.loads((FOLDER / name).read_text(encoding="utf-8"))


def assert_begins_with(found, entries):
    """New fields and new wording are allowed. Times are compared as instants, whatever the zone."""
    assert len(found) >= len(entries) > 0
    for now, then in zip(found, entries, strict=False):
        kept = [key for key in then if key not in ("time", "message")]
        assert [now[key] for key in kept] == [then[key] for key in kept]
        assert datetime.fromisoformat(now["time"]) == datetime.fromisoformat(then["time"])


@pytest.mark.parametrize("name", SITES)
def test_a_site_gives_the_same_settings_to_the_byte(name):
    settings = derive_settings(load_site(FOLDER / name / "site.toml"))
    sealed = (FOLDER / f"{name}.settings").read_bytes()
    assert settings == formats.unseal(formats.SETTINGS, sealed)
    assert formats.seal(formats.SETTINGS, settings) == sealed


@pytest.mark.parametrize("name", SITES)
def test_check_gives_the_same_design_point(fireboost, name):
    found, point = (
        fireboost("check", FOLDER / name / "site.toml", "--json").json,
        released(f"{name}.check.json"),
    )
    del point["verdict"]  # a later release may check more
    assert found["worst_heads"] == point.pop("worst_heads")
    assert {key: found[key] for key in point} == pytest.approx(point, rel=1e-6)


@pytest.mark.parametrize("name", ["init/scenario.toml", "campaign-scenario.toml"])
def test_a_scenario_loads_whole_and_runs(fireboost, name):
    written = tomllib.loads((FOLDER / name).read_text(encoding="utf-8"))
    rewritten = tomllib.loads(scenario_text(load_scenario(FOLDER / name, load_site(SITE))))
    assert {key: rewritten[key] for key in written} == written
    outcome = fireboost("simulate", SITE, FOLDER / name, "--json")
    assert outcome.status == 0, outcome.out + outcome.err


def test_the_commissioning_stands():
    record, running = (formats.unseal(name, data()[name]) for name in (formats.RECORD, formats.SETTINGS))
    wanted = derive_settings(load_site(SITE))
    assert is_commissioned(record) and outdating(record, running, wanted) == []
    assert outdating(record, running, wanted | {"fire_hz": 70.0}) == ["fire_hz"]


def test_the_image_holds_the_data_folder():
    files = read_image(bytes(image()))
    assert {path[5:]: content for path, content in files.items() if path.startswith("data/")} == data()


@pytest.mark.parametrize("source", ["copy", "data"])
def test_log_reads_every_event_and_the_last_fire(fireboost, tmp_path, source):
    save_copy(tmp_path / "data.zip", data())
    path = FOLDER / "copy.zip" if source == "copy" else tmp_path / "data.zip"
    found = fireboost("log", "--copy", path, "--json", "--report", tmp_path / "fire.html").json
    for part, entries in released(f"{source}.log.json").items():
        assert len(found[part]) == len(entries)
        assert_begins_with(found[part], entries)
    assert "Two-storey example house" in (tmp_path / "fire.html").read_text(encoding="utf-8")
    assert is_commissioned(formats.unseal(formats.RECORD, load_copy(path)[formats.RECORD]))


def with_todays_program(flash):
    """Written into the release's own filesystem, which keeps its data where the release put it."""
    blocks = len(flash) // BLOCK_BYTES
    files = LittleFS(UserContext(buffer=flash), block_size=BLOCK_BYTES, block_count=blocks, mount=False)
    files.mount()
    files.remove("fireboost_fw", recursive=True)
    for path, content in board_files(derive_settings(load_site(SITE))).items():
        if not path.startswith("data/"):
            files.makedirs("/" + path.rpartition("/")[0], exist_ok=True)
            with files.open(path, "wb") as file:
                file.write(content)
    files.unmount()
    return flash


def test_todays_firmware_resumes_the_fire_on_its_flash(fireboost, tmp_path):
    (tmp_path / "flash.bin").write_bytes(with_todays_program(image()))
    before, settings = released("data.log.json")["events"], data()[formats.SETTINGS]
    with VirtualRig(load_site(SITE), flash=tmp_path / "flash.bin", speed=SPEED) as rig:
        assert rig.wait_until(lambda: rig.state.latched, 2)  # with no sprinkler open to tell it
        rig.begin(Event(open="bedroom"))
        assert rig.wait_until(lambda: rig.plant.sprinkler_flow_lpm >= 49 and rig.plant.frequency_hz > 62, 15)
        status = fireboost("status", "--port", rig.console, "--json").json
        events = fireboost("log", "--port", rig.console, "--json").json["events"]
        assert rig.restarts == 0
    assert (status["mode"], status["commissioned"], status["faults"]) == ("fire", True, [])
    assert (status["settings"], status["test_percent"]) == (formats.checksum(settings), 98)
    assert_begins_with(events, before)
    assert (3, "fire_start", 5) in [(event["boot"], event["event"], event["value"]) for event in events]


def test_todays_flash_upgrades_a_board_that_runs_the_release(fireboost, tmp_path):
    site_file = shutil.copytree(SITE.parent, tmp_path / "house") / "site.toml"
    site = load_site(site_file)
    with RomLoader(tmp_path, lambda flash: VirtualRig(site, flash=flash, speed=SPEED)) as chip:
        chip.flash[0x1000 : 0x1000 + len(micropython_image())] = micropython_image()
        chip.flash[START:] = image()

        def run(*arguments):
            return fireboost(*arguments, "--port", chip.port, "--json").json

        assert "fire run" in run("flash", site_file)["error"]
        chip.rig.pulse(Event(press="stop"), 4)
        assert chip.rig.wait_until(lambda: not chip.rig.state.latched, 10)
        chip.rig.wait(5)
        assert run("flash", site_file)["commissioned"]
        assert run("status")["ready"]
        assert_begins_with(run("log")["events"], released("data.log.json")["events"])
