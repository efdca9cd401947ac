"""The circuit that runs the pump when the controller cannot."""

from math import log

from schemdraw import elements as e

from fireboost_sim.site.board import Pins
from hardware.diagrams.sheet import BLUE, GREY, RED, Point, Sheet

TIMING_OHM, TIMING_FARAD = 270e3, 10e-6
HOLD_S = 0.7 * TIMING_OHM * TIMING_FARAD  # the 74HC4538's pulse
HOLD_UP_OHM, HOLD_UP_FARAD = 390e3, 10e-6
FALLING_VOLTS = (1.5, 0.8)  # the span that parts.md allows U4's threshold
HOLD_UP_S = tuple(HOLD_UP_OHM * HOLD_UP_FARAD * log(3.3 / volts) for volts in FALLING_VOLTS)
FEED, CALL = 12.4, 29.4  # the uprights on either side of the switches


def changeover(sheet: Sheet, common: Point, toward: float, name: str) -> tuple[Point, Point]:
    """A contact of a dropped relay. Returns its NO and NC ends, which lie `toward` units across."""
    x, y = common
    made_when_held, made_when_dropped = (x + toward, y + 0.7), (x + toward, y - 0.7)
    sheet.wire(common, made_when_dropped, width=2.2)
    for end in (common, made_when_held, made_when_dropped):
        sheet.circle(end, 0.12)
    sheet.text((x + toward, y + 1.1), "NO", "center", color=GREY, size=10)
    sheet.text((x + toward, y - 1.15), "NC", "center", color=GREY, size=10)
    sheet.text((x, y + 0.55), name, "center")
    return made_when_held, made_when_dropped


def coil(sheet: Sheet, x: float, top: float, name: str) -> None:
    """Three units tall, positive end up, with its diode."""
    sheet.wire((x, top), (x, top - 1.1))
    sheet.box((x - 0.8, top - 1.1), (x + 0.8, top - 1.9), name)
    sheet.wire((x, top - 1.9), (x, top - 3.0))
    sheet.wire((x, top - 0.4), (x + 1.6, top - 0.4))
    sheet.wire((x, top - 2.6), (x + 1.6, top - 2.6))
    sheet.part(e.Diode(), (x + 1.6, top - 2.6), (x + 1.6, top - 0.4))
    sheet.dots((x, top - 0.4), (x, top - 2.6))


def detector(sheet: Sheet) -> None:
    sheet.heading((0.8, -2.3), f"1  Heartbeat detector: holds K1 for {HOLD_S:.1f} s after each rising edge")
    y = -8.6
    sheet.text((0.8, y + 0.85), f"GPIO {Pins().heartbeat}\nheartbeat, 10 Hz")
    sheet.wire((0.8, y), (10.0, y))
    sheet.part(e.ResistorIEC(), (5.0, y), (5.0, y - 1.8), "R10 10 kΩ")
    sheet.ground((5.0, y - 1.8))
    sheet.box((10.0, -5.0), (15.0, -10.2), "U3\n74HC4538")
    sheet.text((10.15, y), "4  A", size=10)
    sheet.text((10.15, -5.6), "2  RX/CX", size=10)
    sheet.text((14.85, y), "Q  6", "right", size=10)
    sheet.text((13.4, -5.35), "3, 5, 16", "center", size=10)
    sheet.text((12.5, -9.85), "1, 8, 11, 12, 13, 15", "center", size=10)
    sheet.supply((13.4, -5.0), "+3.3 V")
    sheet.text((14.4, -4.4), "with 100 nF to 0 V", color=GREY, size=10)
    sheet.ground((12.5, -10.2))
    sheet.wire((5.0, -5.6), (10.0, -5.6))
    sheet.part(e.ResistorIEC(), (6.6, -5.6), (6.6, -3.9), f"R11 {TIMING_OHM / 1e3:g} kΩ")
    sheet.part(e.Diode(), (5.0, -5.6), (5.0, -3.9))
    sheet.text((4.5, -4.75), "D10", "right")
    sheet.wire((5.0, -3.9), (6.6, -3.9))
    sheet.supply((5.8, -3.9), "+3.3 V")
    sheet.part(e.Capacitor(), (6.6, -5.6), (6.6, -7.1), f"C10 {TIMING_FARAD * 1e6:g} µF")
    sheet.ground((6.6, -7.1))
    sheet.wire((15.0, y), (16.2, y))
    sheet.part(e.ResistorIEC(), (16.2, y), (16.2, y - 1.8), "R12 10 kΩ")
    sheet.ground((16.2, y - 1.8))
    sheet.part(e.ResistorIEC(), (16.2, y), (19.4, y), "R13 220 Ω")
    fet = sheet.place(e.NFet().reverse().anchor("gate"), (19.4, y))
    x, drain_y = fet.drain
    sheet.text((x + 0.3, y), "V10")
    sheet.ground(fet.source)
    coil(sheet, x, drain_y + 3.0, "K1")
    sheet.supply((x, drain_y + 3.0), "+24 V")
    sheet.dots((5.0, y), (6.6, -5.6), (16.2, y), (5.8, -3.9))


def hold_up(sheet: Sheet) -> None:
    sheet.heading((26.0, -2.3), "2  Hold-up ‡: one for K2's driver, and one for Y1's")
    pins, y = Pins(), -5.4
    sheet.text((26.0, y - 0.7), f"GPIO {pins.run_relay} or {pins.priority_valve}")
    sheet.part(e.ResistorIEC(), (26.0, y), (31.6, y), "R14 220 Ω")
    sheet.part(e.Capacitor(), (31.6, y), (31.6, y - 1.8), f"C11 {HOLD_UP_FARAD * 1e6:g} µF")
    sheet.part(e.ResistorIEC(), (35.0, y), (35.0, y - 1.8), f"R15 {HOLD_UP_OHM / 1e3:g} kΩ")
    sheet.wire((31.6, y), (38.4, y))
    sheet.box((38.4, y + 0.8), (41.2, y - 0.8), "U4 Schmitt\nbuffer")
    sheet.supply((39.8, y + 0.8), "+3.3 V")
    for point in ((31.6, y - 1.8), (35.0, y - 1.8), (39.8, y - 0.8)):
        sheet.ground(point)
    sheet.dots((31.6, y), (35.0, y))
    sheet.arrow((41.2, y), (42.4, y))
    sheet.text((42.6, y + 0.24), "to the\ndriver")
    sheet.text(
        (26.0, -9.0),
        "A pin driven low turns the load off at once. A pin that floats,\n"
        "as in a reset, leaves it on for 3 s or so, by when K1 has dropped.\n"
        "The driver's 10 kΩ goes after U4, never on the pin.",
        color=GREY,
    )


def rails(sheet: Sheet) -> None:
    sheet.heading((0.8, -12.3), "3  Switches and hold relay")
    sheet.supply((1.6, -15.0), "+24 V")
    sheet.wire((1.6, -15.0), (3.0, -15.0))
    held, (x, y) = changeover(sheet, (3.0, -15.0), 1.8, "K1c")
    sheet.wire(held, (5.6, held[1]), (5.6, -13.5), color=RED)
    sheet.arrow((5.6, -13.5), (6.8, -13.5), RED)
    sheet.text((7.0, -13.5), "+24 V held: K2 coil, Y2", color=RED)
    sheet.text((12.4, -13.5), "D11 from 0 V, cathode here", color=GREY, size=10)
    sheet.part(e.FuseIEC(), (5.6, y), (9.0, y), "F2")
    sheet.wire((x, y), (5.6, y), (5.6, -16.8))
    sheet.part(e.FuseIEC(), (5.6, -16.8), (5.6, -18.6), "F2")
    sheet.part(e.Lamp2(), (5.6, -18.6), (5.6, -20.6))
    sheet.text((4.8, -19.4), "H3 BACKUP\nlamp", "right")
    sheet.ground((5.6, -20.6))
    sheet.wire((9.0, y), (FEED, y))
    sheet.part(e.Button(nc=True), (FEED, y), (22.0, y), "S3 STOP, pole 2: normally closed ‡")
    sheet.part(e.Switch(), (22.0, y), (CALL, y), "K3a: the seal ‡")
    sheet.wire((CALL, y), (36.6, y))
    for at, name in ((9.0, "K5"), (32.4, "K3"), (36.6, "K4 ‡")):
        coil(sheet, at, y, name)
        sheet.ground((at, y - 3.0))
    sheet.text((39.0, -17.0), "On-delay timer, set to\nthe site's retard", color=GREY, size=10)
    sheet.dots((5.6, y), (9.0, y), (FEED, y), (CALL, y), (32.4, y))


def switches(sheet: Sheet) -> None:
    y, left, right = -20.0, 16.8, 25.0
    for name, common, toward, side, upright in (
        ("K5a", 15.6, -1.8, left, FEED),
        ("K5b", 26.2, 1.8, right, CALL),
    ):
        held, dropped = changeover(sheet, (common, y), toward, name)
        sheet.wire(held, (upright, held[1]), (upright, -15.7))
        sheet.wire(dropped, (upright, dropped[1]), (upright, -25.0), color=BLUE)
        sheet.wire((common, y), (side, y))
        sheet.wire((side, y + 1.9), (side, y - 1.9))
        sheet.dots((side, y))
    sheet.part(e.Switch(), (left, y + 1.9), (right, y + 1.9), "S1 flow switch, pole 2")
    sheet.part(e.Switch(), (left, y), (right, y), "S6 riser switch, pole 2 ‡")
    sheet.part(e.Button(), (left, y - 1.9), (right, y - 1.9), "S2 FIRE, pole 2 ‡")


def drive_side(sheet: Sheet) -> None:
    sheet.heading((0.8, -23.2), "4  Drive terminals, on its own 24 V")
    sheet.box((1.4, -24.2), (7.0, -32.6))
    sheet.text((2.8, -26.4), "T1\ndrive", "center", size=13)
    for y, name in ((-25.0, "+24 V out"), (-28.6, "RUN (forward)"), (-31.6, "PRESET speed")):
        sheet.text((6.8, y), name, "right")
    sheet.wire((7.0, -25.0), (FEED, -25.0), (FEED, -26.8), color=BLUE)
    sheet.part(e.Switch(color=BLUE), (FEED, -25.0), (CALL, -25.0), "K3b")
    sheet.part(e.Switch(color=BLUE), (FEED, -26.8), (22.0, -26.8), "K2: RUN from the controller")
    for name, y in (("K1a", -28.6), ("K1b", -31.6)):
        held, dropped = changeover(sheet, (18.6, y), 1.8, name)
        sheet.wire((7.0, y), (18.6, y), color=BLUE)
        sheet.wire(dropped, (CALL, dropped[1]), (CALL, -25.0), color=BLUE)
        if name == "K1a":
            sheet.wire(held, (22.0, held[1]), (22.0, -26.8), color=BLUE)
    sheet.dots((FEED, -25.0), (CALL, -25.0), (CALL, -29.3))


def loads(sheet: Sheet) -> None:
    sheet.heading((31.4, -23.2), "5  Panel loads, each through an F2")
    sheet.supply((32.4, -25.4), "+24 V")
    sheet.box((31.4, -25.4), (34.4, -26.6), "Y1 priority\nvalve")
    sheet.text((32.9, -27.0), "diode across it", "center", color=GREY, size=10)
    sheet.wire((34.4, -26.0), (35.6, -26.0))
    held, (x, y) = changeover(sheet, (35.6, -26.0), 1.8, "K1d")
    sheet.arrow(held, (39.2, held[1]))
    sheet.text((39.5, held[1]), "to its driver")
    sheet.part(e.Switch(), (x, y), (43.0, y))
    sheet.text((40.2, y - 0.55), "K3c", "center")
    sheet.ground((43.0, y))

    sheet.supply((32.4, -30.0), "+24 V")
    sheet.box((31.4, -30.0), (34.4, -31.2), "H1 sounder")
    sheet.wire((34.4, -30.6), (37.4, -30.6))
    sheet.wire((37.4, -31.3), (37.4, -29.9))
    sheet.arrow((37.4, -29.9), (39.2, -29.9))
    sheet.text((39.5, -29.9), "to its driver")
    sheet.part(e.Switch(), (37.4, -31.3), (43.0, -31.3))
    sheet.text((40.2, -31.85), "K4 (K3d without it)", "center")
    sheet.ground((43.0, -31.3))
    sheet.dots((37.4, -30.6))


def draw() -> Sheet:
    sheet = Sheet("Fireboost: backup circuit", 45.0, 36.6)
    for section in (detector, hold_up, rails, switches, drive_side, loads):
        section(sheet)
    sheet.text(
        (0.8, -34.0),
        "Drawn with every relay dropped and the riser full. Wires join only at dots.\n"
        "‡ Leave these out if the site has no riser switch.\n"
        "Blue wires are on the drive's 24 V, and never join the panel's 24 V or 0 V.\n"
        "Drawn for source (PNP) inputs. For sink (NPN) inputs, take the drive's 0 V in place of its +24 V.",
    )
    sheet.text(
        (26.0, -34.0),
        "On backup, only the relief valve limits the pressure, and nothing stops\n"
        "a pump that is shut in or dry. STOP breaks the seal. If a switch still\n"
        "signals, only the isolator Q1 stops the pump.",
        color=RED,
    )
    return sheet
