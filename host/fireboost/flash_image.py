"""The littlefs image that MicroPython mounts on an ESP32, from 0x200000 to the end of the flash."""

from collections.abc import Mapping
from pathlib import PurePosixPath

from littlefs import LittleFS, UserContext

from fireboost_fw.board import FLASH_READ_BYTES

START = 0x200000
BLOCK_BYTES = 4096
FLASH_SIZES_MB = (4, 8, 16)
_STOCK_READ_BYTES = 32  # MicroPython loads the program with this, before the firmware mounts again


def _filesystem(image: bytearray, read_bytes: int) -> LittleFS:
    """littlefs keeps small files in their directory. A smaller cache than the writer's may fail on them."""
    return LittleFS(
        UserContext(buffer=image),
        mount=False,
        block_size=BLOCK_BYTES,
        block_count=len(image) // BLOCK_BYTES,  # any other count fails to mount
        read_size=read_bytes,
        prog_size=32,
        lookahead_size=32,
        cache_size=4 * read_bytes,
        block_cycles=100,
        name_max=255,
        disk_version=0x00020001,
    )


def build_image(files: Mapping[str, bytes], flash_bytes: int = 4 << 20) -> bytes:
    """`files` is keyed by paths such as "data/settings"."""
    image = bytearray(b"\xff" * (flash_bytes - START))
    filesystem = _filesystem(image, _STOCK_READ_BYTES)
    filesystem.format()
    filesystem.mount()
    for path, data in sorted(files.items()):
        filesystem.makedirs(f"/{PurePosixPath(path).parent}".removesuffix("."), exist_ok=True)
        with filesystem.open(path, "wb") as file:
            file.write(data)
    filesystem.unmount()
    return bytes(image)


def read_image(image: bytes) -> dict[str, bytes]:
    """Raises littlefs.LittleFSError if it will not mount."""
    filesystem = _filesystem(bytearray(image), FLASH_READ_BYTES)
    filesystem.mount()
    files = {}
    for folder, _, names in filesystem.walk("/"):
        for name in names:
            path = PurePosixPath(folder, name)
            with filesystem.open(str(path), "rb") as file:
                files[str(path).lstrip("/")] = file.read()
    return files
