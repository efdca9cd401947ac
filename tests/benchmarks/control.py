"""Fireboost beside the other controllers, all simulated on one plant with one drive ramp.

A swing is the furthest that the true pressure strays from the everyday pressure after an 11 L/min tap opens
on a sleeping pump, or shuts. "Steady" is the same over the last 20 s of a 90 s draw. The household's day is
seeded, and its idle spells are cut to 30 s, as nothing happens in them. The least energy runs the pump at
just the speed that holds the everyday pressure, for just as long as each draw lasts.
"""

from itertools import pairwise, product
from math import inf
from random import Random

from fireboost_sim.drives import MODELS
from fireboost_sim.plant import Event, Plant
from fireboost_sim.run import BOOT_MS
from tests.benchmarks import rivals
from tests.benchmarks.table import Row
from tests.support.household import USES, uses_of_a_day, with_mains_refill
from tests.support.houses import PUMPS, Run, example, house, settings_of, study

VESSELS_L = (2, 18, 100)
SHOWER = (Event(1, draw_lpm=11),)
SIP = (Event(1, 6, draw_lpm=3),)  # leaves the vessel about 0.1 bar down, with the pump still asleep


def run(site, seconds, *events, rival=None, **options):
    return Run(site, seconds, *events, boot=rival and rival(settings_of(site)), **options)


def seconds_text(seconds):
    return "never" if seconds == inf else f"{seconds:.1f} s"


def time_to_flow_s(site, taps, rival=None):
    """The worst of several moments, as a cycling pump may be anywhere in its band."""
    heads = [head.node for head in site.sprinklers if head.node == "bedroom" or site.fire.design_heads == 2]
    times_s = [
        run(
            site, at_s + 30, *taps, *(Event(at_s, open=head) for head in heads), rival=rival
        ).result.time_to_flow_s
        for at_s in ((10, 20, 30) if taps == SHOWER else (15,))
    ]
    return inf if None in times_s else max(times_s)


def recovery_s(site, fault, rival=None):
    """From the fault's end to design flow that lasts."""
    lasts_s = 5 if fault == "power_cut" else None
    done = run(site, 70, Event(1, open="bedroom"), Event(30, lasts_s, fault=fault), rival=rival)
    rows = zip(done.during("time_s", 30), done.during("sprinkler_flow_lpm", 30), strict=True)
    short_s = [time_s for time_s, lpm in rows if lpm < done.result.final["needed_flow_lpm"]]
    return max(short_s) - 30 - (lasts_s or 0) if short_s else 0.0


def regulation_bar(site, rival=None):
    """Steady error, swing, and the range of the speed in Hz while steady."""
    done = run(site, 110, Event(2, 90, draw_lpm=11), rival=rival)
    steady, swing = (
        max(abs(kpa - site.everyday_kpa) for kpa in done.during("pressure_kpa", *span)) / 100
        for span in ((72, 92), (2, 110))
    )
    speeds_hz = done.during("frequency_hz", 72, 92)
    return steady, swing, max(speeds_hz) - min(speeds_hz)


def household_day():
    """Its length, its draws, and the idle spells between them as they were before they were cut."""
    uses = uses_of_a_day(Random(1), USES.values())
    events, idle_s, cut_s, busy_until_s = [], [], 0.0, 0.0
    for at_s, lasts_s, lpm in sorted(uses):
        if events and at_s > busy_until_s:
            idle_s.append(at_s - busy_until_s)
        cut_s += max(0.0, at_s - busy_until_s - 30)
        busy_until_s = max(busy_until_s, at_s + lasts_s)
        events.append(Event(round(at_s - cut_s, 1), round(lasts_s, 1), draw_lpm=lpm))
    return busy_until_s - cut_s + 30, events, idle_s


def least_energy_wh(site, events):
    settings = settings_of(site)
    plant = Plant(site, settings["fire_hz"], settings["max_hz"])
    edges = sorted({edge for event in events for edge in (event.at_s, event.at_s + event.lasts_s)})
    energy_wh = 0.0
    for from_s, to_s in pairwise(edges):
        lpm = sum(event.draw_lpm for event in events if event.at_s <= from_s < event.at_s + event.lasts_s)
        low_hz, hz = 0.0, site.rated_hz
        for _ in range(14 if lpm else 0):
            middle_hz = (low_hz + hz) / 2
            holds = (
                plant.water.supply.steady_kpa(lpm, plant.motor.steady_speed(middle_hz, lpm), 1)
                > site.everyday_kpa
            )
            low_hz, hz = (low_hz, middle_hz) if holds else (middle_hz, hz)
        for _ in range(60 if lpm else 0):
            plant.motor.step(0.05, hz, lpm, True)
        energy_wh += plant.motor.power_w * (to_s - from_s) / 3600 if lpm else 0.0
    return energy_wh


def fire_rows():
    for name, site in (("example house", example()), ("study house", study())):
        for state, taps in (("from rest", ()), ("about to wake", SIP), ("shower running", SHOWER)):
            ours, stock, theirs, ideal = (
                time_to_flow_s(site, taps, rival)
                for rival in (None, rivals.stock, rivals.study, rivals.ideal)
            )
            yield Row(
                f"Head opens to lasting design flow, {state}: {name}",
                seconds_text(ours),
                f"stock {seconds_text(stock)}; study {seconds_text(theirs)}; ideal {seconds_text(ideal)}",
                "8 s" if taps == SHOWER else "ideal + 0.5 s, and 3 s",
                ours <= (8 if taps == SHOWER else min(ideal + 0.5, 3)),
            )
    for name, site in (("12 L vessel", example()), ("2 L vessel", house(vessel_l=2))):
        ramp_s = settings_of(site)["fire_hz"] / settings_of(site)["ramp_hz_per_s"]
        for fault, label, boot_s in (
            ("power_cut", "Power back", BOOT_MS / 1000),
            ("drive_trip", "Drive tripped", 0),
        ):
            ours = recovery_s(site, fault)
            yield Row(
                f"{label} to design flow: {name}",
                seconds_text(ours),
                f"boot and ramp {boot_s + ramp_s:.1f} s; ideal {recovery_s(site, fault, rivals.ideal):.1f} s",
                "boot and ramp + 1 s",
                ours <= boot_s + ramp_s + 1,
            )


def everyday_rows():
    site = example()
    ours, stock = regulation_bar(site), regulation_bar(site, rivals.stock)
    yield Row(
        "Steady pressure",
        f"{ours[0]:.2f} bar",
        f"stock {stock[0]:.2f}; CU 301 0.2",
        "0.07 bar",
        ours[0] <= 0.07,
    )
    yield Row(
        "Swing, 11 L/min tap",
        f"{ours[1]:.2f} bar",
        f"stock {stock[1]:.2f}; CU 301 0.5-1",
        "0.3 bar",
        ours[1] < 0.3,
    )
    seconds, events, idle_s = household_day()
    site = with_mains_refill(site)
    ours, stock = (run(site, seconds, *events, rival=rival).result for rival in (None, rivals.stock))
    bridged_s = sorted(idle_s)[: ours.starts - stock.starts // 3]
    yield Row(
        "Starts in a day",
        f"{ours.starts}",
        f"stock {stock.starts}; {len(idle_s) + 1} separate draws; "
        f"a third would take {sum(bridged_s) / 60:.0f} min or more of running with the taps shut",
        "a third of stock",
        ours.starts <= stock.starts / 3,
    )
    least_wh = least_energy_wh(site, events)
    yield Row(
        "Energy in a day",
        f"{ours.energy_wh:.0f} Wh",
        f"stock {stock.energy_wh:.0f} Wh; least {least_wh:.0f} Wh",
        "least + 10%",
        ours.energy_wh <= 1.1 * least_wh,
    )


def sweep_rows():
    for vessel_l in VESSELS_L:
        sites = [house(pump, vessel_l, drive) for pump, drive in product(PUMPS, MODELS)]
        steady, swing, wander_hz = map(max, zip(*map(regulation_bar, sites), strict=True))
        where = f"worst of {len(PUMPS)} pumps and {len(MODELS)} drives, {vessel_l} L vessel"
        yield Row(
            f"Steady; swing; speed's wander: {where}",
            f"{steady:.2f}; {swing:.2f} bar; {wander_hz:.1f} Hz",
            target="0.07; 0.3 bar; no hunting",
            met=steady <= 0.07 and swing < 0.3 and wander_hz < 4,
        )
        ours = [time_to_flow_s(site, ()) for site in sites]
        behind_s = max(
            mine - time_to_flow_s(site, (), rivals.ideal) for mine, site in zip(ours, sites, strict=True)
        )
        shower_s = max(time_to_flow_s(site, SHOWER) for site in sites)
        yield Row(
            f"Design flow from rest; with a shower: {where}",
            f"{max(ours):.1f}; {shower_s:.1f} s",
            f"at most {behind_s:.1f} s behind the ideal",
            "ideal + 0.5 s, and 3; 8 s",
            behind_s <= 0.5 and max(ours) <= 3 and shower_s <= 8,
        )


def measure():
    yield from fire_rows()
    yield from everyday_rows()
    yield from sweep_rows()
