"""The standard acceptance suite: short scenarios, each with what must be seen beyond the invariants."""

from dataclasses import dataclass

from fireboost.design import design_point
from fireboost_sim.observer import Result
from fireboost_sim.plant import BOARD_FAULTS
from fireboost_sim.scenario import Event, Scenario
from fireboost_sim.site import Site

JUDGED_S = 32  # of an open head: the alarm has 30 s
WATER_DUE_S = 20  # after a fault: the water has 15 s


@dataclass(frozen=True)
class Case:
    name: str
    scenario: Scenario | None  # None runs until interrupted
    latches: bool | None = None
    ends_latched: bool | None = None
    starts_pump: bool = False
    ends_ready: bool = False
    reports: str | None = None  # a fault that the controller must announce
    has_fire: bool = False

    def disappointments(self, result: Result) -> list[str]:
        latched = result.latched_at_s is not None
        still_latched = result.final["mode"] == "fire"
        found = []
        if self.latches not in (None, latched):
            found.append("A fire run began." if latched else "No fire run began.")
        elif self.ends_latched not in (None, still_latched):
            found.append("STOP did not end the fire run." if still_latched else "The fire run did not last.")
        if self.has_fire and result.outcome is None:
            found.append("The fire was too short to be judged.")
        if self.starts_pump and not result.starts:
            found.append("The pump never ran.")
        if self.ends_ready and not result.final["ready"]:
            found.append(f"It ended not ready, having reported {', '.join(result.faults_seen) or 'nothing'}.")
        if self.reports and self.reports not in result.faults_seen:
            found.append(f"The controller never reported {self.reports}.")
        return found

    def beyond_a_real_board(self) -> list[str]:
        """What the scenario asks for that cannot be done through the bus."""
        if self.scenario is None:
            return []
        asked = {event.fault for event in self.scenario.events}
        needs = [fault for fault in BOARD_FAULTS if fault in asked]
        if self.scenario.self_test_at_s is not None:
            needs.append("self_test_at")
        return needs + ["tick_offset"] * bool(self.scenario.tick_offset_s)


def acceptance_suite(site: Site) -> list[Case]:
    """Its fires open the heads that need the most speed."""
    heads = design_point(site).worst.heads
    tap = Event(1, 20, draw_lpm=10)
    latched_s = site.riser.retard_s + 5  # by then, a signal that began at 1 s has started a fire run

    def fire(at_s: float, lasts_s: float | None = None) -> list[Event]:
        return [Event(at_s, lasts_s, open=head) for head in heads]

    def quiet(name: str, seconds: float, *events: Event, reports: str | None = None) -> Case:
        scenario = Scenario(seconds, events)
        return Case(name, scenario, False, starts_pump=tap in events, ends_ready=True, reports=reports)

    def stopped(name: str, seconds: float, *events: Event, reports: str | None = None) -> Case:
        scenario = Scenario(seconds, (*events, Event(seconds - 6, 4, press="stop")))
        has_fire = any(event.open for event in events)
        return Case(name, scenario, True, False, starts_pump=True, reports=reports, has_fire=has_fire)

    def overruled(name: str, fault: str) -> Case:
        first_stop = Event(latched_s, 4, press="stop")
        return stopped(name, latched_s + 12, Event(1, fault=fault), first_stop, reports=fault)

    def fire_with(name: str, fault: str, lasts_s: float | None = None, reports: str | None = None) -> Case:
        seconds = max(1 + JUDGED_S, latched_s + WATER_DUE_S) + (lasts_s or 0)
        scenario = Scenario(seconds, (*fire(1), Event(latched_s, lasts_s, fault=fault)))
        return Case(name, scenario, True, True, starts_pump=True, reports=reports, has_fire=True)

    def fire_without(name: str, fault: str, latches: bool | None = True) -> Case:
        scenario = Scenario(5 + JUDGED_S, (Event(1, fault=fault), *fire(5)))
        return Case(name, scenario, latches, latches, starts_pump=True, has_fire=True)

    cases = [
        quiet("tap", 25, tap),
        quiet("trapped-air", 25, Event(0, fault="trapped_air"), tap),
        quiet("smoke-alone", 10, Event(1, 6, fault="smoke")),
        quiet("bus-cut", 18, Event(1, 10, fault="bus_cut"), reports="drive_offline"),
        stopped("sprinkler-and-stop", JUDGED_S + 12, tap, *fire(3, JUDGED_S)),
        stopped("fire-button-and-stop", 15, Event(1, 2, press="fire")),
        fire_with("fire-pressure-wire-cut", "pressure_open", reports="pressure_sensor"),
        fire_with("fire-drive-trip", "drive_trip"),
        fire_with("fire-bus-noise", "bus_noise"),
        fire_with("fire-reset", "controller_reset"),
        fire_with("fire-power-cut", "power_cut", 3),
    ]
    if site.drive.backup_wiring:
        cases += [
            fire_with("fire-bus-cut", "bus_cut", reports="drive_offline"),
            fire_without("fire-controller-dead", "controller_dead", latches=None),
        ]
    if site.riser.has_switch:
        cases += [
            fire_without("fire-flow-switch-dead", "flow_switch_dead"),
            fire_without("fire-riser-switch-dead", "riser_switch_dead"),
            overruled("flow-switch-stuck", "flow_switch_stuck"),
            overruled("riser-switch-stuck", "riser_switch_stuck"),
        ]
    if site.riser.tamper_switch:
        cases.append(
            quiet("stop-valve-shut", 8, Event(1, 4, fault="sprinkler_valve_shut"), reports="sprinkler_valve")
        )
    return cases
