"""Serves the bench page. Its routes are that page's own, and no part of the public interface."""

import json
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib import resources
from typing import Any

from fireboost.bench.lamps import lamps
from fireboost.bench.rig import Rig
from fireboost.output import Units
from fireboost_fw import faults
from fireboost_sim.plant import FAULTS, Event

LOOPBACK = "127.0.0.1"
LONGEST_BODY = 1024
TAPS_LPM = {"Basin": 6.0, "Shower": 11.0, "Bath": 20.0}
MOST_SPRINKLERS = 24
MARKS = 12
# Each of these is over by itself, after this many seconds.
PULSES = {
    "Hold FIRE": (Event(press="fire"), 2.0),
    "Hold STOP": (Event(press="stop"), 4.0),
    "Tap STOP": (Event(press="stop"), 0.3),
}


class BenchServer(ThreadingHTTPServer):
    def __init__(self, password: str, units: Units) -> None:
        super().__init__((LOOPBACK, 0), _Handler)
        self.password, self._units = password, units
        self.board_port = 0
        self.rig: Rig | None = None
        self._groups: dict[str, dict[str, Event]] = {}

    @property
    def url(self) -> str:
        return f"http://{LOOPBACK}:{self.server_address[1]}/"

    @property
    def board_url(self) -> str:
        return f"http://{LOOPBACK}:{self.board_port}/"

    def show(self, rig: Rig) -> None:
        heads = rig.site.sprinklers[:MOST_SPRINKLERS]
        self._groups = {
            "taps": {name: Event(draw_lpm=lpm) for name, lpm in TAPS_LPM.items()},
            "sprinklers": {head.node: Event(open=head.node) for head in heads},
            "panel": {name: event for name, (event, _) in PULSES.items()},
            "faults": {name: Event(fault=name) for name in FAULTS},
        }
        self.rig = rig

    def set_control(self, rig: Rig, group: str, name: str, on: bool) -> None:
        """Raises KeyError for one that there is not."""
        event = self._groups[group][name]
        if group == "panel":
            rig.pulse(*PULSES[name])
        elif on != (event in rig.plant.active):
            (rig.begin if on else rig.end)(event)

    def view(self, rig: Rig) -> dict[str, Any]:
        """Every figure is the plant's true one, as in the terminal."""
        plant, state, settings, units = rig.plant, rig.state, rig.settings, self._units
        broken = list(rig.observer.judge.violations.values())
        pressures_kpa = {"Pressure": plant.pressure_kpa}
        if rig.site.riser.has_check_valve:
            pressures_kpa["Riser"] = plant.water.riser_kpa
        return {
            "site": rig.site.name,
            "board_port": self.board_port,
            "password": self.password,
            "time_s": plant.time_s,
            "mode": state.mode if state.alive else None,
            "ready": state.ready,
            "faults": faults.names(state.faults) if state.alive else [],
            "lamps": lamps(plant),
            "charts": [
                self._chart("pressure", settings["ceiling_kpa"], "ceiling", **pressures_kpa),
                self._chart(
                    "flow",
                    settings["head_lpm"],
                    "one sprinkler's need",
                    Sprinklers=plant.sprinkler_flow_lpm,
                    Taps=plant.tap_flow_lpm,
                ),
                {
                    "unit": "Hz",
                    "rule": [settings["fire_hz"], "fire speed"],
                    "values": {"Pump": plant.frequency_hz},
                },
            ],
            "controls": {
                group: [[name, event in plant.active, _hint(event, units)] for name, event in events.items()]
                for group, events in self._groups.items()
            },
            "marks": sorted(
                [*rig.observer.marks[-MARKS:], *((v.time_s, f"VIOLATION: {v.message}") for v in broken)],
                key=lambda mark: mark[0],
            ),
        }

    def _chart(self, kind: str, rule: float, label: str, **values: float) -> dict[str, Any]:
        shown = {name: self._units.value(kind, value) for name, value in values.items()}
        return {
            "unit": self._units.unit(kind),
            "rule": [self._units.value(kind, rule), label],
            "values": shown,
        }


def _hint(event: Event, units: Units) -> str:
    if event.draw_lpm:
        return units.show("flow", event.draw_lpm)
    return FAULTS[event.fault].what if event.fault else ""


class _Handler(BaseHTTPRequestHandler):
    server: BenchServer
    timeout = 10

    def do_GET(self) -> None:
        if not (rig := self._admit()):
            return
        if self.path == "/":
            self._send((resources.files("fireboost.bench") / "web_page.html").read_bytes(), "text/html")
        elif self.path == "/view":
            self._send(json.dumps(self.server.view(rig)).encode(), "application/json")
        else:
            self.send_error(HTTPStatus.NOT_FOUND)

    def do_POST(self) -> None:
        if not (rig := self._admit()):
            return
        try:
            length = int(self.headers.get("Content-Length", ""))
            if self.path != "/control" or not 0 < length <= LONGEST_BODY:
                raise ValueError
            asked = json.loads(self.rfile.read(length))
            self.server.set_control(rig, asked["group"], asked["name"], asked["on"] is True)
        except (ValueError, KeyError, TypeError, RecursionError):
            self.send_error(HTTPStatus.BAD_REQUEST)
        except RuntimeError:  # the rig is between two cases
            self.send_error(HTTPStatus.SERVICE_UNAVAILABLE)
        else:
            self._send(b"{}", "application/json")

    def _admit(self) -> Rig | None:
        """Refuses what another site's page could send, under its own name or one that it points here."""
        host = self.headers.get("Host", "")
        is_own = self.headers.get("Origin", f"http://{host}") == f"http://{host}"
        if not is_own or host.partition(":")[0] not in (LOOPBACK, "localhost"):
            self.send_error(HTTPStatus.FORBIDDEN)
            return None
        if self.server.rig is None:
            self.send_error(HTTPStatus.SERVICE_UNAVAILABLE)
        return self.server.rig

    def _send(self, body: bytes, kind: str) -> None:
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Cache-Control", "no-store")
        self.send_header("Content-Security-Policy", "frame-ancestors 'none'")
        self.end_headers()
        self.wfile.write(body)

    def handle(self) -> None:
        try:
            super().handle()
        except ConnectionError:  # a tab was closed
            self.close_connection = True

    def log_message(self, format: str, *args: Any) -> None:
        """The terminal belongs to the live view."""
