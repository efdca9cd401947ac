"""The contacts and outputs that the terminal and the bench page show, where the site has them."""

from fireboost_sim.plant import Plant


def lamps(plant: Plant) -> dict[str, bool]:
    sensors, parts = plant.sensors, plant.parts
    shown = {"flow switch": sensors.flow_switch}
    if parts.riser_switch_kpa:
        shown["riser switch"] = sensors.riser_switch
    if parts.has_tamper:
        shown["tamper"] = sensors.tamper
    return shown | {
        "taps shut": plant.valves.priority_opening < 0.5,
        "test valve": plant.valves.test_opening > 0.5,
        "sounder": plant.wiring.sounder,
        "light": plant.wiring.light,
        "backup": plant.on_backup,
    }
