"""An ESP32's filesystem partition in RAM, under MicroPython's own littlefs. It notes what is done to it."""

import vfs

from fireboost_fw.board import FLASH_READ_BYTES

BLOCK_BYTES = 4096
BLOCKS = 512  # of a 4 MiB board
ERASED = b"\xff" * BLOCK_BYTES
STOCK_READ_BYTES = 32
FOLDER = "/flash/data"


class Flash:
    def __init__(self, blocks=None):
        self.blocks = dict(blocks or {})  # each is immutable, so copies are cheap
        self.journal = None  # a list here collects (block, offset, data), with no data for an erase
        self.erases = [0] * BLOCKS
        self.reads = self.bytes_read = 0

    def readblocks(self, block, buffer, offset=0):
        self.reads += 1
        self.bytes_read += len(buffer)
        buffer[:] = memoryview(self.blocks.get(block, ERASED))[offset : offset + len(buffer)]

    def writeblocks(self, block, data, offset=0):
        self._do(block, offset, bytes(data))

    def ioctl(self, operation, block):
        if operation == 6:
            self.erases[block] += 1
            self._do(block, 0, None)
        return BLOCKS if operation == 4 else BLOCK_BYTES if operation == 5 else 0

    def _do(self, *operation):
        if self.journal is not None:
            self.journal.append(operation)
        self.apply(*operation)

    def apply(self, block, offset, data, torn=False):
        """A torn operation does its first half, and leaves a byte of neither value after it."""
        old = self.blocks.get(block, ERASED)
        if data is None:
            data = ERASED
        else:
            assert old[offset : offset + len(data)] == ERASED[: len(data)], "programmed without an erase"
        if torn:
            half = len(data) // 2
            data = data[:half] + bytes([data[half] ^ 0x55])
        self.blocks[block] = old[:offset] + data + old[offset + len(data) :]


def mount(flash, read_bytes=FLASH_READ_BYTES):
    try:  # noqa: SIM105
        vfs.umount("/flash")
    except OSError:
        pass
    vfs.mount(vfs.VfsLfs2(flash, readsize=read_bytes), "/flash")
    return flash


def formatted(read_bytes=FLASH_READ_BYTES):
    flash = Flash()
    vfs.VfsLfs2.mkfs(flash)
    return mount(flash, read_bytes)
