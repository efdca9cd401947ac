"""Houses for the controller's tests and benchmarks, and a short way to run one."""

from functools import cache
from pathlib import Path

from fireboost import examples
from fireboost.settings import derive_settings
from fireboost_sim.run import Simulation
from fireboost_sim.scenario import Scenario
from fireboost_sim.site import load_site, parse_site

CASES = Path(__file__).parents[1] / "cases"
DESIGN_LPM = 49

# Shaft power at 50 Hz -> curve, speed, the motor's power, and how many heads are open in the design fire.
# The first is the study's measured pump. The others are invented, in the shape of centrifugal ones.
PUMPS = {
    "0.3 kW": ("wp-305m2-50hz.csv", 1450, "1.1 kW", 1),
    "0.75 kW": ("invented-750w.csv", 2850, "2.2 kW", 2),
    "1.5 kW": ("invented-1500w.csv", 2850, "3 kW", 2),
}


@cache
def example():
    return parse_site(examples.SITE.read_text(), examples.SITE)


@cache
def plain():
    """The same house with no riser switch."""
    return load_site(CASES / "plain-house.toml")


@cache
def study(tables=""):
    """The study house, with further tables."""
    return parse_site(f"{(CASES / 'study-house.toml').read_text()}\n{tables}", CASES / "study-house.toml")


@cache
def house(pump="0.3 kW", vessel_l=18, drive="invt-gd20", backup=False, fire="", tables=""):
    """Heads upstairs, at `bedroom` and perhaps `landing`. `fire` is lines for the [fire] table."""
    curve, rpm, motor, heads = PUMPS[pump]
    head = 'k = "4.9 gpm/psi^0.5", min_flow = "49 L/min"'
    text = f"""
        format = 1
        supply = "pump"
        nodes.pump.elevation = "0 m"
        nodes.landing.elevation = "5.5 m"
        nodes.bedroom.elevation = "5.5 m"
        pipes = [
          {{ from = "pump", to = "landing", length = "15 m", material = "cpvc", size = "1 in" }},
          {{ from = "landing", to = "bedroom", length = "12 m", material = "cpvc", size = "3/4 in" }},
        ]
        sprinklers = [{{ node = "bedroom", {head} }}, {{ node = "landing", {head} }}]
        drive = {{ model = "{drive}", backup_wiring = {str(backup).lower()} }}
        vessel.volume = "{vessel_l} L"
        [pump]
        curve = "{curve}"
        test_frequency = "50 Hz"
        test_speed = "{rpm} rpm"
        shaft_power = "{pump}"
        [motor]
        rated_power = "{motor}"
        rated_speed = "{rpm - 20} rpm"
        rated_frequency = "50 Hz"
        phases = 3
        [fire]
        design_heads = {heads}
        {fire}
        {tables}
    """
    return parse_site(text, CASES / "house.toml")


_settings = {}


def settings_of(site):
    if id(site) not in _settings:
        _settings[id(site)] = site, derive_settings(site)
    return _settings[id(site)][1]


class Run:
    """A finished run: its result, the firmware as it ended, and the trace to ask about."""

    def __init__(
        self, site, seconds, *events, settings=None, boot=None, on_boot=None, on_pass=None, **scenario
    ):
        self.settings = settings_of(site) | (settings or {})
        scenario = Scenario(seconds, events, **scenario)
        simulation = Simulation(site, self.settings, scenario, boot=boot, on_boot=on_boot, on_pass=on_pass)
        simulation.run_until(seconds)
        self.result, self.plant, self.app = simulation.result(), simulation.plant, simulation.app

    def during(self, column, from_s=0, to_s=float("inf")):
        history = self.result.history
        values = [v for t, v in zip(history["time_s"], history[column], strict=True) if from_s <= t <= to_s]
        assert values
        return values

    def entries(self, mode):
        """When the mode began, each time."""
        history = self.result.history
        modes = history["mode"]
        return [
            t
            for t, now, was in zip(history["time_s"], modes, ["", *modes], strict=False)
            if was != now == mode
        ]

    @property
    def broken(self):
        return [violation.invariant for violation in self.result.violations]

    @property
    def status(self):
        return self.app.controller.status()


def fed(run, from_s):
    return min(run.during("sprinkler_flow_lpm", from_s)) >= DESIGN_LPM and not run.broken
