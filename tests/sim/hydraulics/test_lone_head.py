"""The hardest head to see, against solving every head."""

import pytest
from pytest import approx
from scipy.optimize import brentq

from fireboost_sim.hydraulics.lone_head import hardest_head
from fireboost_sim.hydraulics.network import Network
from fireboost_sim.units import KPA_PER_M
from tests.support.sites import PLAIN, edited, large_house, random_network, site_of


def needs_kpa(network, flow_lpm):
    network.demands_lpm[:] = 0
    return {
        name: brentq(lambda kpa, name=name: network.solve(kpa, [name]).supply_lpm - flow_lpm, 0, 2000)
        for name in network.heads
    }


@pytest.mark.parametrize("loops", [0, 5])
@pytest.mark.parametrize("seed", range(3))
def test_it_is_the_head_that_needs_most(seed, loops):
    network = Network(site_of(random_network(seed, loops=loops)))
    kpa, name = hardest_head(network, 45)
    needs = needs_kpa(network, 45)
    assert name == max(needs, key=needs.get) and kpa == approx(needs[name], rel=1e-4)


def test_in_a_grid_of_many_heads_it_errs_only_a_little_high():
    network = Network(site_of(large_house(8, 10, gridded=True)))
    most_kpa = max(needs_kpa(network, 38).values())
    assert most_kpa - 1e-3 <= hardest_head(network, 38)[0] <= 1.05 * most_kpa


def test_the_water_must_clear_a_high_point():
    network = Network(edited(PLAIN, {"nodes.landing.elevation": "15 m"}))
    friction_kpa = (
        needs_kpa(network, 20)["bedroom"] - 5.5 * KPA_PER_M - network.heads["bedroom"].pressure_for(20)
    )
    assert hardest_head(network, 20) == (approx(15 * KPA_PER_M + friction_kpa), "bedroom")
