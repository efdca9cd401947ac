"""The judge's copy of the plant."""

import pytest

from fireboost_sim.plant import Event
from tests.support.bare_plant import BarePlant, example_house

SITE = example_house()
LATER = [Event(fault=name) for name in ("tank_low", "vessel_waterlogged", "low_voltage", "riser_drained")]


def state(machinery):
    water, drive = machinery.water, machinery.drive
    flows = (water.pump_lpm, water.sprinkler_lpm, water.taps_lpm, water.switch_lpm)
    stores = (water.pressure_kpa, water.riser_kpa, water.supply.tank_l)
    turning = (drive.output_hz, drive.motor_heat, drive.fault, machinery.motor.speed)
    return *flows, *stores, *turning, machinery.valves.priority_opening, dict(machinery.faults)


def starting(fault):
    """Part of the way up the ramp, with the priority valve on the move."""
    plant = BarePlant(SITE)
    for event in ({"fault": fault}, {"draw_lpm": 11}, {"open": "bedroom"}):
        plant.start(**event)
    plant.outputs.taps_open = False
    plant.run(1, 66)
    return plant


@pytest.mark.parametrize("fault", ["smoke", "strainer_blocked", "riser_temperature", "priority_valve_jams"])
def test_a_twin_goes_the_same_way_as_its_original(fault):
    plant = starting(fault)
    twin = plant.twin()
    for event in (*LATER, Event(fault="drive_trip")):
        for _ in range(40):
            plant.run(0.05)
            twin.move(0.05, False, False)
            assert state(twin) == state(plant)
        plant.begin(event)
        plant.changes[-1][1](twin)
    assert twin.drive.fault == "overcurrent"


def test_a_twin_never_changes_its_original():
    plant, untouched = starting("smoke"), starting("smoke")
    twin = plant.twin()
    twin.end(twin.active[-1])
    twin.turn_outlet(30)
    for event in (
        *LATER,
        Event(fault="riser_temperature"),
        Event(fault="priority_valve_stuck"),
        Event(fault="power_cut"),
    ):
        twin.begin(event)
        for _ in range(40):
            twin.move(0.05, True, True)
    assert state(twin) != state(plant)
    for each in (plant, untouched):
        each.start(draw_lpm=5)
    assert plant.run(10, each=lambda: state(plant)) == untouched.run(10, each=lambda: state(untouched))
