"""Rewrites the tables of docs/site-file.md from the site's models: `python docs/site_keys.py`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from fireboost_sim.site import Site
from fireboost_sim.site.heads import HEADS
from fireboost_sim.site.materials import AGES_YEARS, MATERIALS, size_name
from fireboost_sim.site.reading import keys_of, kind_of, parts_of, table_in
from fireboost_sim.units import KINDS

PAGE = Path(__file__).with_name("site-file.md")
MARK = "<!-- The rest is written by docs/site_keys.py. -->"
PLAIN = {bool: "true or false", int: "whole number", float: "number", str: "text"}


def tables() -> dict[type[BaseModel], list[str]]:
    """Each model, with the places where it may stand."""
    found: dict[type[BaseModel], list[str]] = {}

    def visit(model: type[BaseModel], place: str) -> None:
        known = model in found
        found.setdefault(model, []).append(place)
        for key, field in () if known else keys_of(model).items():
            if inner := table_in(field):
                suffix = {tuple: "[]", dict: ".NAME"}.get(get_origin(field.annotation), "")
                visit(inner, f"{place}.{key}{suffix}".lstrip("."))

    visit(Site, "")
    return found


def _written(value: object) -> str:
    if isinstance(value, str):
        return f'`"{value}"`'
    return f"`{str(value).lower()}`" if isinstance(value, bool) else f"`{value:g}`"


def _value(key: str, field: FieldInfo) -> str:
    parts = parts_of(field.annotation)
    choices = [choice for part in parts if get_origin(part) is Literal for choice in get_args(part)]
    if key in ("size", "curve"):
        return "text"  # each is read into something else
    if key == "pressure_switch":
        return 'pressure, or `"auto"`'
    if table_in(field):
        one = "table"
    elif kind := kind_of(field):
        one = KINDS[kind].noun.partition(" ")[2]
    else:
        one = ", ".join(map(_written, choices)) or next(PLAIN[part] for part in parts if part in PLAIN)
    shape = next((get_origin(part) for part in parts if get_origin(part) in (tuple, dict)), None)
    return {tuple: f"list: {one}", dict: f"by name: {one}"}.get(shape, one)


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if not isinstance(field.default, str | int | float) or field.default == "":
        return ""
    kind = kind_of(field)
    return f"`{field.default:g} {KINDS[kind].unit}`" if kind else _written(field.default)


def _table(header: str, rows: Iterator[tuple[str, ...]]) -> str:
    lines = [header, " | ".join("---" for _ in header.split("|"))] + [" | ".join(row) for row in rows]
    return "".join(f"| {line} |\n" for line in lines)


def heading(places: list[str]) -> str:
    return "### " + (", ".join(f"`{place}`" for place in places if place) or "At the top of the file")


def sections() -> Iterator[str]:
    yield "## Materials\n"
    materials = (
        (
            f"`{name}`",
            ", ".join(size_name(size).removesuffix(" in") for size in material.bores_mm) or "give the bore",
            f"{material.rating_kpa / 100:.3g} bar" if material.rating_kpa else "give it",
            ", ".join(f"{c:g}" for c in dict.fromkeys(material.c_by_age)),
            material.source,
        )
        for name, material in MATERIALS.items()
    )
    yield _table(
        f"Name | Sizes (in) | Rating | C at {', '.join(map(str, AGES_YEARS))} years | Source", materials
    )
    yield "## Heads\n"
    heads = (
        (
            f"`{name}`",
            head.title,
            f"{head.us_k:g}",
            "; ".join("{:g} ft: {:g} at {:g}".format(*r) for r in head.rows),
        )
        for name, head in HEADS.items()
    )
    yield _table("Name | Head | K (gpm/psi^0.5) | Span: gpm at psi", heads)
    yield "These are from third parties' transcriptions of the makers' sheets. Check your own head's.\n"
    yield "## Every key\n"
    for model, places in tables().items():
        yield heading(places) + "\n"
        keys = keys_of(model).items()
        rows = (
            (f"`{key}`", _value(key, field), _default(field), field.description or "") for key, field in keys
        )
        yield _table("Key | Value | Default | Meaning", rows)


if __name__ == "__main__":
    by_hand = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    PAGE.write_text("\n".join([f"{by_hand}{MARK}\n", *sections()]), encoding="utf-8")
