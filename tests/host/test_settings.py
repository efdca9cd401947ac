"""The settings that a site gives its board describe the pump that is really there."""

import pytest
from pytest import approx

from fireboost.settings import derive_settings
from fireboost_sim.errors import InputError
from tests.support.bare_plant import BarePlant, study_house
from tests.support.sites import EXAMPLE, edited


@pytest.mark.parametrize(("check_valve_kpa", "outlet_k"), [(0, 0), (0, 20), (0, 40), (6, 20), (6, 40)])
def test_the_settings_curve_is_the_pumps_at_fire_speed_with_a_full_tank(check_valve_kpa, outlet_k):
    site = edited(EXAMPLE, {"pump.check_valve_loss": f"{check_valve_kpa} kPa"})
    settings, plant = derive_settings(site), BarePlant(site)
    plant.outlet_k = outlet_k
    plant.run(60, settings["fire_hz"])
    speed, lpm = settings["fire_hz"] / settings["rated_hz"], plant.pump_flow_lpm
    head_kpa = settings["pump_a"] * speed**2 + settings["pump_b"] * speed * lpm + settings["pump_c"] * lpm**2
    assert head_kpa + settings["suction_kpa"] == approx(plant.pressure_kpa, abs=1.5)


def test_a_setting_that_the_board_would_refuse_names_its_place_in_the_site_file():
    with pytest.raises(InputError, match="tank.level"):
        derive_settings(study_house('[tank]\nlevel = "100 m"\ndepth = "50 m"'))
