"""Starts the controller, and keeps it to its pace."""

import gc
import time

from fireboost_fw.app import BOARD, NETWORK, START, App
from fireboost_fw.board.flash import remount
from fireboost_fw.board.real import Board
from fireboost_fw.signals import PASS_MS
from fireboost_fw.storage.files import Files
from fireboost_fw.storage.store import Store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fireboost_fw.net.service import Network

_TICKS_MASK = (1 << 30) - 1
_SLICE_MS = 12  # the console's FIFO empties in this time
_NETWORK_STEP_MS = 8  # no step of the network starts with less than this left

running: App | None = None  # for the virtual board to watch, as a debugger would


def run() -> None:
    """Never returns."""
    global running
    mount_error = remount()
    store = Store(Files())
    settings = store.load_settings()
    bench = None
    if settings.bench:
        from fireboost_fw.board.bench import BenchBoard

        bench = BenchBoard(settings)
    board = bench or Board(settings)
    if mount_error:
        board.errors.append(mount_error)
    app = running = App(board, store, settings)
    network = _start_network(app) if app.settings.network else None
    gc.collect()

    due_ms = board.ticks_ms()
    while True:
        app.step()
        try:
            if board.errors:
                app.survive(START, board.errors.pop())
            if bench:
                bench.exchange(app.controller)
        except Exception as error:
            app.survive(BOARD, error)
        due_ms = (due_ms + PASS_MS) & _TICKS_MASK
        if time.ticks_diff(due_ms, board.ticks_ms()) < 0:
            due_ms = board.ticks_ms()  # lost time is not made up: the drive could not follow a rush of passes
        _spend_idle(app, network, due_ms)


def _start_network(app: App) -> "Network | None":
    """This loads only its keeper. The radio and the rest follow once control is running."""
    try:
        from fireboost_fw.net.service import Network

        return Network(app)
    except Exception as error:
        app.survive(NETWORK, error)
        return None


def _spend_idle(app: App, network: "Network | None", due_ms: int) -> None:
    """The rest of the pass. Whatever is not control belongs here, and must be back by `due_ms`."""
    while True:
        left_ms = time.ticks_diff(due_ms, app.board.ticks_ms())
        busy = False
        try:
            busy = network is not None and network.work(left_ms >= _NETWORK_STEP_MS)
        except Exception as error:  # it guards itself, but a reset is too high a price for a slip in that
            app.survive(NETWORK, error)
        left_ms = time.ticks_diff(due_ms, app.board.ticks_ms())
        if left_ms <= 0:
            return
        time.sleep_ms(1 if busy else min(left_ms, _SLICE_MS))
        app.between_passes()
