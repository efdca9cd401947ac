"""The commissioning record that the board keeps, and which changes of settings put an end to it.

The board counts as commissioned while its record has a `baseline`.
"""

import json
from binascii import crc32
from typing import Any

Document = dict[str, Any]

# Commissioning proves nothing about these. A setting that is added later counts until it is listed here.
_UNPROVED = ("format", "name", "network", "self_test_s", "set_kpa", "precharge_kpa", "probe", "retard_ms")


def proved_part(settings: Document) -> Document:
    """Tables shrink to a checksum, as the board has little room for the record."""
    has_window = settings.get("has_riser_switch")  # that switch is set to suit the everyday pressure
    return {
        key: crc32(json.dumps(value, sort_keys=True).encode()) if isinstance(value, dict) else value
        for key, value in settings.items()
        if key not in _UNPROVED or (key == "set_kpa" and has_window)
    }


def is_commissioned(record: Document | None) -> bool:
    return bool(record and record.get("baseline"))


def outdating(record: Document | None, running: Document | None, wanted: Document) -> list[str]:
    """The wanted settings that a commissioned board was not commissioned with."""
    if record is None or not is_commissioned(record):
        return []
    proved = record.get("settings") or proved_part(running or {})
    return [key for key, value in proved_part(wanted).items() if proved.get(key) != value]


def withdrawn(record: Document) -> Document:
    """Its steps stay, so that `commission` repeats only those that the change touches."""
    return {key: value for key, value in record.items() if key != "baseline"}
