"""The remount at start, on the virtual board's littlefs."""

import pytest

from fireboost.bench.files import board_files, write_files
from fireboost.bench.virtual import VirtualRig
from fireboost.settings import derive_settings
from fireboost_fw import faults
from fireboost_fw.storage import formats
from tests.support.desk import logged
from tests.support.virtual import house, start_fire

# Goes ahead of main.py. It reports the least read of the last stretch of them, and can spoil one step.
SPY = """
import sys, vfs as real, flashbdev
class Reads:
    sizes = []
    def readblocks(block, buffer, offset=0, read=flashbdev.bdev.readblocks):
        Reads.sizes.append(len(buffer))
        if len(Reads.sizes) == 50:
            print("least read", min(Reads.sizes))
            Reads.sizes.clear()
        read(block, buffer, offset)
flashbdev.bdev.readblocks = Reads.readblocks
real.umount("/")
real.mount(real.VfsLfs2(flashbdev.bdev), "/")
class vfs:
    VfsLfs2, umount = real.VfsLfs2, real.umount
    def mount(*arguments):
        if arguments and vfs.refusals:
            vfs.refusals -= 1
            raise MemoryError
        return real.mount(*arguments)
    refusals = 0
sys.modules["vfs"] = vfs
"""
SPOILS = {
    "nothing": "",
    "there is no partition module": "del sys.modules['flashbdev']",
    "the partition will not mount": "flashbdev.bdev = None",
    "the new mount is refused": "vfs.refusals = 1",
}


@pytest.mark.parametrize("spoiled", SPOILS)
def test_it_fights_a_fire_and_stores_it_whether_or_not_the_remount_works(tmp_path, spoiled):
    files, flash = board_files(derive_settings(house())), tmp_path / "flash.bin"
    write_files(flash, files | {"main.py": f"{SPY}{SPOILS[spoiled]}\n".encode() + files["main.py"]})
    failed = spoiled != "nothing"
    with VirtualRig(house(), flash=flash, speed=0) as rig:
        rig.wait(2)
        start_fire(rig)
        rig.wait(5)
        data = {path.removeprefix("data/"): content for path, content in rig.files().items()}
        reports = [line for line in rig.board.console.printed.decode().splitlines() if "least read" in line]
        assert reports[-1].split()[-1] == ("32" if failed else "256")
        assert faults.names(rig.state.faults) == ["software"] * failed and rig.restarts == 0
    assert formats.unseal(formats.MEMORY, data["memory"])["values"]["latched"]
    assert (("exception", 0) in logged(data)) == failed
