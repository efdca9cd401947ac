"""What every step of commissioning is given."""

from dataclasses import dataclass
from typing import Any

from fireboost.design import DesignPoint
from fireboost.install.commissioning.steadiness import Reading
from fireboost.install.commissioning.tester import Tester
from fireboost.output import Units
from fireboost_fw.settings import Settings
from fireboost_sim.site import Site
from fireboost_sim.units import KPA_PER_M

# What a step returns, and the record keeps: `found` in words, perhaps `notes`, and its own numbers.
Found = dict[str, Any]


def readings_of(found: Found, key: str = "readings") -> list[Reading]:
    return [Reading(*row) for row in found[key]]


@dataclass(frozen=True)
class Job:
    point: DesignPoint
    tester: Tester
    steps: dict[str, Found]  # those that have passed

    @property
    def site(self) -> Site:
        return self.point.site

    @property
    def settings(self) -> Settings:
        return self.tester.settings

    @property
    def units(self) -> Units:
        return self.tester.guide.units

    @property
    def test_hz(self) -> float:
        """For everything but the overspeed proof."""
        return min(self.settings.rated_hz, self.settings.fire_hz)

    @property
    def backup_hz(self) -> float:
        return self.site.backup_hz(self.settings.fire_hz, self.settings.max_hz)

    @property
    def depth_kpa(self) -> float:
        """The tank is full for the test, and at its lowest for the design."""
        return KPA_PER_M * self.site.tank.depth_m

    @property
    def tank_kpa(self) -> float:
        """Of the full tank."""
        return self.settings.suction_kpa

    def designed_kpa(self, lpm: float, hz: float) -> float:
        return self.point.pumps.pressure_kpa(lpm, hz) + self.depth_kpa

    def designed_head_kpa(self, hz: float) -> float:
        """The pump's own, at shut-off."""
        return self.designed_kpa(0.0, hz) - self.tank_kpa

    @property
    def most_lpm(self) -> float:
        """As far as the site's curve was tested, and short of where the pump gives no pressure."""
        pumps = self.point.pumps
        speed = pumps.rpm(0.0, self.test_hz) / pumps.test_rpm
        usable_lpm = pumps.curve.flow_lpm(0.2 * self.designed_head_kpa(self.test_hz), speed)
        return min(pumps.curve.max_flow_lpm * speed, usable_lpm)
