"""The plant with no firmware: a test works the drive and the board's outputs itself."""

from pathlib import Path
from types import SimpleNamespace

from fireboost import examples
from fireboost_sim.plant import Event, Plant
from fireboost_sim.site import load_site, parse_site

STUDY_HOUSE = Path(__file__).parents[1] / "cases" / "study-house.toml"
RISER = '[riser]\npressure_switch = "1.4 bar"\n'


def study_house(tables=""):
    return parse_site(f"{STUDY_HOUSE.read_text()}\n{tables}", STUDY_HOUSE)


def lossless_house(tables="", pump="", length="100 ft"):
    """The study's house as the study took it, with no loss in a check valve or a meter."""
    text = STUDY_HOUSE.read_text().replace("[pump]", f'[pump]\ncheck_valve_loss = "0 kPa"\n{pump}')
    meter = '[sensors]\nmeter_loss = "0 kPa"\nmeter_loss_at = "100 L/min"'
    text = text.replace('"100 ft"', f'"{length}"')
    return parse_site(f"{text}\n{meter}\n{tables}", STUDY_HOUSE)


def vessel(litres=18, precharge="1 bar", everyday="2 bar"):
    return (
        f'[vessel]\nvolume = "{litres} L"\nprecharge = "{precharge}"\n[everyday]\npressure = "{everyday}"\n'
    )


def example_house():
    return load_site(examples.SITE)


def motor(power, rpm=1430):
    nameplate = f'rated_power = "{power}"\nrated_speed = "{rpm} rpm"\nrated_frequency = "50 Hz"'
    return f"[motor]\n{nameplate}\nphases = 3\n"


class BarePlant(Plant):
    def __init__(self, site, fire_hz=71.0, max_hz=120.0, **options):
        super().__init__(site, fire_hz, max_hz, **options)
        self.beating = True
        self.outputs = SimpleNamespace(
            taps_open=True, test_valve=False, run_relay=False, heartbeat=False, sounder=False, light=False
        )

    def start(self, **event):
        began = Event(**event)
        self.begin(began)
        return began

    def run(self, seconds, hz=None, dt_s=0.05, each=None):
        """`hz` tells the drive to run, or with 0 to stop. Returns what `each` gave after every step."""
        if hz is not None:
            self.drive.bus_hz, self.drive.bus_run, self.outputs.run_relay = hz, hz > 0, hz > 0
        seen = []
        for _ in range(round(seconds / dt_s)):
            self.outputs.heartbeat ^= self.beating
            self.write(self.outputs)
            self.step(dt_s)
            if each:
                seen.append(each())
        return seen

    def litres(self, seconds, hz, flow_lpm):
        """Runs on, and adds up what `flow_lpm()` gives."""
        return sum(self.run(seconds, hz, each=flow_lpm)) * 0.05 / 60

    @property
    def pins(self):
        inputs = SimpleNamespace()
        self.read(inputs)
        return inputs
