"""The firmware's drive link, wired to an emulated drive, in simulated time."""

import tomllib

from fireboost_fw.drive.link import DriveLink
from fireboost_fw.settings import Settings
from fireboost_fw.signals import DriveCommand
from fireboost_sim.drives import Commissioning, Line, Quirks, make_drive
from fireboost_sim.site.drive import Drive

PASS_S = 0.05
MAX_HZ = 75.0

# A GD20 as an installer might type it in. With no `reads`, two of its polls have the same length.
CUSTOM = """
title = "Typed-in drive"
run = { register = 0x2000, value = 1 }
stop = { register = 0x2000, value = 5 }
reset = [{ register = 0x2000, value = 7 }]
setpoint = { register = 0x2001, step = "0.01 Hz" }
running = { register = 0x2100, values = [1, 2] }
reverse = { register = 0x2100, values = [2] }
tripped = { register = 0x2100, values = [4] }
frequency = { register = 0x3000, step = "0.01 Hz" }
reference = { register = 0x3001, step = "0.01 Hz" }
current = { register = 0x3004, step = "0.1 A" }
fault = { register = 0x5000 }
limits = [{ register = 4, step = "0.01 Hz" }]
"""


def drive_table(model, **keys):
    if model == "custom":
        keys["custom"] = tomllib.loads(CUSTOM)
    return Drive(model=model, **keys)


def settings_for(model, backup_wiring=False, **keys):
    drive = drive_table(model, **keys).for_board()
    return {"format": 1, "fire_hz": 70.8, "max_hz": MAX_HZ, "backup_wiring": backup_wiring, "drive": drive}


def emulator(model, backup_wiring=False, limit_hz=MAX_HZ, **quirks):
    plan = Commissioning(limit_hz, preset_hz=70.8, backup_wiring=backup_wiring)
    return make_drive("invt-gd20" if model == "custom" else model, plan, quirks=Quirks(**quirks))


class Rig:
    def __init__(self, model, drive=None, backup_wiring=False, seed=0, baud=19200, **keys):
        self.drive = drive or emulator(model, backup_wiring)
        self.line = Line([self.drive], baud, seed)
        self.values = settings_for(model, backup_wiring, baud=baud, **keys)
        self.now_s = 0.0
        self.current_a = 6.3
        self.sent = []
        self.record = []  # each pass's inputs and results, for replay
        self.reboot()

    def reboot(self):
        self.link = DriveLink(Settings(self.values))
        self.status = self.link.status
        self.command = DriveCommand()

    def step(self, dt_s=PASS_S):
        self.now_s += dt_s
        self.drive.step(dt_s, self.current_a)
        received = self.line.read(self.now_s)
        frame = self.link.step(round(dt_s * 1000), received, self.command)
        self.record.append((received, dict(vars(self.command)), frame, dict(vars(self.status))))
        if frame:
            self.sent.append(frame)
            self.line.write(self.now_s, frame)
        return frame

    def passes(self, seconds):
        """Yields after each pass."""
        for index in range(round(seconds / PASS_S)):
            self.step()
            yield index

    def wait(self, seconds):
        for _ in self.passes(seconds):
            pass

    def time_until(self, condition, most_s=10.0):
        for index in self.passes(most_s):
            if condition():
                return round((index + 1) * PASS_S, 2)
        raise AssertionError(f"not within {most_s} s")

    def ask(self, hz, reset=False):
        self.command.run, self.command.frequency_hz, self.command.reset = hz > 0, hz, reset

    def idle(self):
        self.wait(3)
        return self

    def pumping(self, hz=70.8):
        self.idle().ask(hz, reset=True)
        self.wait(4)
        assert self.drive.output_hz == hz
        return self

    def heading_for(self, hz):
        return self.drive.told_to_run and not self.drive.fault and abs(self.drive.setpoint_hz - hz) < 0.06

    def writes(self):
        return [(int.from_bytes(f[2:4]), int.from_bytes(f[4:6])) for f in self.sent if f[1] != 3]
