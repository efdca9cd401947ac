"""Seeded days in an ordinary house, with the troubles that every house has."""

from random import Random

from fireboost_sim.plant import Event, Variation
from fireboost_sim.plant.network import network_of
from fireboost_sim.plant.parts import trip_span_lpm
from fireboost_sim.scenario import Scenario

DAY_S = 86400
# Uses a day by four people: how many, L/min, and the least and most seconds. About 600 L in all.
USES = {
    "shower": (4, 11, 240, 480),
    "WC": (16, 11, 25, 35),
    "basin": (24, 8, 5, 25),
    "sink": (12, 11, 10, 70),
    "washing machine": (3, 19, 50, 70),
}
GARDEN = (1, 25, 300, 600)


def uses_of_a_day(random, kinds):
    """Each as (when, for how long, L/min), bunched round the meals."""
    return [
        (
            random.choice((7, 7, 12, 19, 19, 21)) * 3600 + random.gauss(0, 2400),
            random.uniform(least, most),
            lpm,
        )
        for count, lpm, least, most in kinds
        for _ in range(count)
    ]


def ordinary_life(site, days, seed, hurry=1):
    """With air in half the sprinkler pipes, a weep, warm days and cool nights, slammed taps and two power
    cuts a day, one of them in a shower. The flow switch is as touchy as it may be. `hurry` packs each day
    into less time.
    """
    random = Random(f"life {seed}")
    events = [
        Event(0, fault="trapped_air", amount=sum(network_of(site).volumes_l) / 2),
        Event(0, fault="riser_leak", amount=random.choice((0.005, 0.02, 0.05))),
    ]
    for day_s in range(0, days * DAY_S, DAY_S):
        uses = [
            ((day_s + at_s) / hurry, lasts_s, lpm)
            for at_s, lasts_s, lpm in uses_of_a_day(random, [*USES.values(), GARDEN])
        ]
        events += [Event(at_s, lasts_s, draw_lpm=lpm) for at_s, lasts_s, lpm in uses]
        events += [Event(at_s + lasts_s, 0.5, fault="water_hammer") for at_s, lasts_s, _ in uses[-4:]]
        for at_s in (uses[0][0] + 30, (day_s + random.uniform(0, DAY_S - 7200)) / hurry):
            events.append(
                Event(at_s, max(random.choice((0.5, 20, 600, 7200)) / hurry, 0.5), fault="power_cut")
            )
        for hour, celsius in ((10, 40), (22, 20)):
            events.append(
                Event(
                    (day_s + hour * 3600) / hurry, 6 * 3600 / hurry, fault="riser_temperature", amount=celsius
                )
            )
    nominal_lpm, least_lpm, _ = trip_span_lpm(site)
    touchy = Variation(switch_flow=least_lpm / nominal_lpm, riser_switch=1.05)
    return Scenario(days * DAY_S / hurry, tuple(events), seed, days * DAY_S / hurry / 3, variation=touchy)


def with_mains_refill(site):
    return site.model_copy(update={"tank": site.tank.model_copy(update={"refill_lpm": 20.0})})
