"""Has a release write its files into a new folder. README.md says how to run it."""

import io
import json
import lzma
import shutil
import sys
from contextlib import redirect_stdout, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from fireboost.bench.virtual import VirtualRig
from fireboost.cli import main
from fireboost.flash_image import read_image
from fireboost.install.commissioning import guide
from fireboost.install.copies import save_copy
from fireboost.settings import derive_settings
from fireboost_fw.storage import formats
from fireboost_sim.campaign.generate import random_scenario
from fireboost_sim.scenario import Event, Scenario, scenario_text
from fireboost_sim.site import load_site
from tests.support.installer import Installer
from tests.support.rom_loader import RomLoader, micropython_image
from tests.support.virtual import HOUSE

SPEED = 20


def fireboost(*arguments):
    with redirect_stdout(io.StringIO()) as printed, suppress(SystemExit):
        main([*map(str, arguments), "--json"])
    answer = json.loads(printed.getvalue())
    assert "error" not in answer, answer
    return answer


def write_json(path, value):
    path.write_text(json.dumps(value, ensure_ascii=False).replace("}, {", "},\n{") + "\n", encoding="utf-8")


def write_sites(out):
    fireboost("init", out / "init")
    (out / "study-house").mkdir()
    shutil.copy(HOUSE, out / "study-house" / "site.toml")
    shutil.copy(HOUSE.with_name("wp-305m2-50hz.csv"), out / "study-house")
    for name in ("init", "study-house"):
        site = out / name / "site.toml"
        (out / f"{name}.settings").write_bytes(
            formats.seal(formats.SETTINGS, derive_settings(load_site(site)))
        )
        found = fireboost("check", site)
        del found["findings"], found["would_pass"]
        write_json(out / f"{name}.check.json", found)
    site = load_site(out / "init" / "site.toml")
    busiest = max((random_scenario(site, 1, number) for number in range(50)), key=lambda one: len(one.events))
    (out / "campaign-scenario.toml").write_text(scenario_text(busiest), encoding="utf-8")


def suffer(rig, fault, seconds):
    rig.pulse(Event(fault=fault), seconds)
    rig.wait(seconds + 15)


def live(out, scratch):
    """Flashed, commissioned, a fire, flashed again, and a second fire that is still burning."""
    site_file = Path(shutil.copytree(out / "init", scratch / "house"), "site.toml")
    site, micropython = load_site(site_file), scratch / "micropython.bin"
    micropython.write_bytes(micropython_image())
    with RomLoader(
        scratch, lambda image: VirtualRig(site, Scenario(86400), flash=image, speed=SPEED)
    ) as chip:
        port = ("--port", chip.port)
        fireboost("flash", site_file, "--micropython", micropython, *port)
        rig = chip.rig
        guide.Guide = lambda units, house=rig: Installer(units, house)
        rig.speed = 0
        fireboost("commission", site_file, *port)
        rig.speed = SPEED
        suffer(rig, "bus_cut", 10)
        rig.pulse(Event(open="study"), 25)
        rig.wait(28)
        rig.pulse(Event(press="stop"), 4)
        rig.wait(40)
        shutil.copy(fireboost("flash", site_file, *port)["copy"], out / "copy.zip")

        rig = chip.rig
        rig.wait(20)
        assert fireboost("status", "--self-test", *port)["commissioned"]
        suffer(rig, "pressure_open", 10)
        rig.begin(Event(open="bedroom"))
        rig.wait(20)
        suffer(rig, "drive_trip", 0.5)
        rig.wait(30)
        assert rig.state.latched
        rig.call(rig.board.power_off)
        return rig.board.flash.read_bytes()


def write_board(out, scratch):
    image = live(out, scratch)
    (out / "flash.bin.xz").write_bytes(lzma.compress(image, preset=9))
    data = {path[5:]: content for path, content in read_image(image).items() if path.startswith("data/")}
    (out / "data").mkdir()
    for name, content in data.items():
        (out / "data" / name).write_bytes(content)
    save_copy(scratch / "data.zip", data)
    write_json(out / "data.log.json", fireboost("log", "--copy", scratch / "data.zip"))
    write_json(out / "copy.log.json", fireboost("log", "--copy", out / "copy.zip"))


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir()
    write_sites(folder)
    with TemporaryDirectory() as temporary:
        write_board(folder, Path(temporary))
