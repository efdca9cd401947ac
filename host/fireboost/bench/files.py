"""A virtual board's flash: a littlefs image, or a plain folder."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fireboost.firmware_files import compile_file, precompile
from fireboost.flash_image import START, build_image, read_image
from fireboost_fw.storage import formats
from fireboost_sim import standin
from fireboost_sim.run import SETTINGS_FILES, commissioned_files
from fireboost_sim.site import Site


def board_files(
    settings: dict[str, Any],
    commissioned: bool = True,
    self_test_at_s: float | None = None,
    network: bool = True,
    site: Site | None = None,
) -> dict[str, bytes]:
    """The precompiled firmware and its data. Commissioning is taken to have found the designed pump."""
    data = (
        commissioned_files(settings, self_test_at_s, site) if commissioned else formats.first_files(settings)
    )
    return _program(network) | {f"{formats.FOLDER}/{name}": content for name, content in data.items()}


@cache
def _program(network: bool) -> dict[str, bytes]:
    with TemporaryDirectory() as folder:
        precompile(Path(folder), network)
        return read_files(Path(folder))


@cache
def standin_files() -> dict[str, bytes]:
    """Precompiled too, as it shares the firmware's heap."""
    with TemporaryDirectory() as folder:
        for source in Path(standin.__file__).parent.glob("*.py"):
            compile_file(source, f"standin/{source.name}", Path(folder, "standin", f"{source.stem}.mpy"))
        return read_files(Path(folder))


def read_files(flash: Path) -> dict[str, bytes]:
    if not flash.is_dir():
        return read_image(flash.read_bytes())
    paths = [path for path in flash.rglob("*") if path.is_file()]
    return {path.relative_to(flash).as_posix(): path.read_bytes() for path in paths}


def write_files(flash: Path, files: Mapping[str, bytes]) -> None:
    """Adds to what is there. A path with nothing at it becomes an image."""
    if flash.is_dir():
        for name, content in files.items():
            (flash / name).parent.mkdir(parents=True, exist_ok=True)
            (flash / name).write_bytes(content)
    elif flash.exists():
        flash.write_bytes(build_image({**read_files(flash), **files}, START + flash.stat().st_size))
    else:
        flash.write_bytes(build_image(files))


def spoil_settings(flash: Path) -> dict[str, bytes]:
    """Returns the files as they were."""
    paths = [f"{formats.FOLDER}/{name}" for name in SETTINGS_FILES]
    sound = {path: content for path, content in read_files(flash).items() if path in paths}
    write_files(flash, {path: content[:-1] for path, content in sound.items()})
    return sound
