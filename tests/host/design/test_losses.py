"""The meter and the check valves, between the pump and the supply node."""

import numpy as np
import pytest
from pytest import approx

from fireboost.design.check import check_site
from fireboost.design.point import design_point
from fireboost_sim.hydraulics.network import Network
from fireboost_sim.hydraulics.pump_set import PumpSet
from fireboost_sim.hydraulics.search import Search
from tests.support.sites import PLAIN, edited, random_network, site_of

LOSSES = {
    "pump.check_valve_loss": "12 kPa",
    "riser.check_valve_loss": "5 kPa",
    "sensors.meter_loss": "20 kPa",
    "sensors.meter_loss_at": "80 L/min",
}


def test_each_loss_is_taken_on_its_own_side_of_the_sensor():
    bare, lossy = PumpSet(edited(PLAIN)), PumpSet(edited(PLAIN, LOSSES))
    assert bare.pressure_kpa(0, 60) - lossy.pressure_kpa(0, 60) == approx(4)
    assert bare.pressure_kpa(40, 60) - lossy.pressure_kpa(40, 60) == approx(12)
    assert lossy.pressure_kpa(40, 60) - lossy.supply_kpa(40, 60) == approx(5 + 20 / 4)
    assert lossy.hz_for(40, lossy.supply_kpa(40, 60)) == approx(60)
    assert lossy.rpms_for(np.array([40.0]), np.array([90.0])) == approx([lossy.rpm_for(40, 90)])


def test_the_firmwares_curve_is_the_sensors():
    beyond = {key: value for key, value in LOSSES.items() if not key.startswith("pump")}
    assert PumpSet(edited(PLAIN, beyond)).terms() == PumpSet(edited(PLAIN)).terms()
    assert PumpSet(edited(PLAIN, LOSSES)).terms()[0] < PumpSet(edited(PLAIN)).terms()[0] - 4


def test_losses_ask_as_much_of_the_pump_as_a_tank_that_much_lower():
    lossy = design_point(edited(PLAIN, LOSSES))
    lost_kpa = 12 + 5 + 20 * (lossy.worst.solution.supply_lpm / 80) ** 2
    lowered = design_point(edited(PLAIN, {"tank.level": f"{0.2 - lost_kpa / 9.795} m"}))
    assert lossy.required_hz == approx(lowered.required_hz, rel=1e-4)


def test_the_ceiling_holds_the_sensor_and_not_the_supply_node():
    site = edited(PLAIN, LOSSES)
    pumps = PumpSet(site)
    solution = pumps.crossing(Network(site), ["bedroom"], 75, 150)
    assert solution.supply_kpa + 5 + 20 * (solution.supply_lpm / 80) ** 2 == approx(150)


@pytest.mark.parametrize("ceiling_kpa", [200, 900])
def test_the_screened_search_counts_them_too(ceiling_kpa):
    data = random_network(1) | {"sensors": {"meter_loss": "90 kPa", "meter_loss_at": "150 L/min"}}
    site = site_of(data)
    search, pumps = Search(Network(site)), PumpSet(site)
    assert search.screen
    most_lpm = max(pumps.crossing(search.network, heads, 90, ceiling_kpa).supply_lpm for heads in search.sets)
    assert search.pumped(pumps, 90, ceiling_kpa).thirstiest.solution.supply_lpm == approx(most_lpm, rel=1e-4)
    most_kpa = max(pumps.sensor_kpa(search.needs.area(heads).solution) for heads in search.sets)
    assert pumps.sensor_kpa(search.highest_at_sensor(pumps).solution) == approx(most_kpa, rel=1e-4)


def test_a_frequency_with_no_room_for_a_meter_is_incomplete_until_the_meter_is_stated():
    tight = {"fire.frequency": "63.2 Hz", "vessel.volume": "2 L"}
    unstated = check_site(edited(PLAIN, tight))
    assert (unstated.verdict, unstated.ids("unknown")) == ("incomplete", ["losses"])
    assert check_site(edited(PLAIN, tight | LOSSES)).ids("fail") == ["flow"]
    none = {"pump.check_valve_loss": "0 kPa", "sensors.meter_loss": "0 kPa", "sensors.meter_loss_at": "1 gpm"}
    assert check_site(edited(PLAIN, tight | none)).verdict == "pass"
