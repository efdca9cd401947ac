"""Sites for the design tests: the published cases, edited copies of them, and seeded networks."""

import random
import tomllib
from pathlib import Path

import tomlkit

from fireboost import examples
from fireboost_sim.site import Site
from fireboost_sim.site.reading import validate

CASES = Path(__file__).parents[1] / "cases"
STUDY = CASES / "study-house.toml"
PLAIN = CASES / "plain-house.toml"
EXAMPLE = examples.SITE


def tables(path, edits=None):
    """`edits` maps a dotted key, such as "pipes.0.length", to its value, or to None to remove it."""
    data = tomllib.loads(path.read_text(encoding="utf-8"))
    if "pump" in data:
        data["pump"]["curve"] = (path.parent / data["pump"]["curve"]).as_posix()
    for key, value in (edits or {}).items():
        *steps, last = (int(step) if step.isdigit() else step for step in key.split("."))
        table = data
        for step in steps:
            table = table[step] if isinstance(step, int) else table.setdefault(step, {})
        if value is None:
            del table[last]
        else:
            table[last] = value
    return data


def site_of(data):
    return validate(data, Site, "site.toml")


def edited(path, edits=None):
    return site_of(tables(path, edits))


def write_site(folder, data):
    path = folder / "site.toml"
    path.write_text(tomlkit.dumps(data), encoding="utf-8")
    return path


def motor(power, **more):
    return {"rated_power": power, "rated_speed": "1430 rpm", "rated_frequency": "50 Hz", "phases": 3, **more}


def two_head_study():
    """The study's second case: twice the flow through the one pipe."""
    data = tables(STUDY, {"fire.frequency": None, "nodes.other": {"elevation": "0 m"}})
    data["pipes"].append({**data["pipes"][0], "from": "bedroom", "to": "other", "length": "0 m"})
    data["sprinklers"].append({**data["sprinklers"][0], "node": "other"})
    return data


def _pipe(start, end, metres, size, material="cpvc"):
    return {"from": start, "to": end, "length": f"{metres:.2f} m", "material": material, "size": size}


def random_network(seed, heads=10, loops=3, material="cpvc"):
    """Mixed sizes, heights, heads and a fixed demand, on the study's pump."""
    dice = random.Random(seed)
    names = [f"n{number}" for number in range(heads + 4)]
    joints = [(dice.choice(names[:number]), names[number]) for number in range(1, len(names))]
    joints += [dice.sample(names, 2) for _ in range(loops)]
    nodes = {name: {"elevation": f"{dice.uniform(0, 7):.2f} m"} for name in names}
    nodes["n0"]["elevation"] = "0 m"
    nodes[dice.choice(names)]["demand"] = f"{dice.choice([0, 0, 15])} L/min"
    sizes = ["3/4 in", "1 in", "1-1/4 in"]
    return {
        "format": 1,
        "supply": "n0",
        "nodes": nodes,
        "pipes": [_pipe(*ends, dice.uniform(1, 15), dice.choice(sizes), material) for ends in joints],
        "sprinklers": [
            {
                "node": name,
                "k": f"{dice.choice([3, 4.2, 4.9, 5.6])} gpm/psi^0.5",
                "min_flow": f"{dice.uniform(8, 16):.1f} gpm",
            }
            for name in dice.sample(names[1:], heads)
        ],
        "pump": tables(STUDY)["pump"] | {"count": 2, "arrangement": "parallel"},
        "fire": {"design_heads": 2 + seed % 2},
    }


def large_house(lines=20, heads_a_line=10, *, gridded=False, rooms=True, material="cpvc"):
    """Branch lines off a main on four floors, with the example's equipment and two of its pump."""
    dice = random.Random(1)
    data = tables(EXAMPLE, {"pump.count": 2, "pump.arrangement": "parallel", "pump.max_speed": "2900 rpm"})
    data["motor"] |= {"rated_power": "2.2 kW", "rated_current": "8.5 A"}
    data["drive"] |= {"rated_power": "5.5 kW", "rated_current": "20 A"}
    data["tank"] |= {"volume": "2000 L", "reserve": "1500 L"}
    data["name"] = "Large house"
    nodes, pipes, heads = {"pump": {"elevation": "0 m"}}, [], []
    for line in range(lines):
        height = {"elevation": f"{2.5 + line * 4 // lines * 1.5} m"}
        names = [f"m{line}"] + [f"h{line}-{place}" for place in range(heads_a_line)]
        nodes |= {name: dict(height) for name in names}
        pipes.append(_pipe(f"m{line - 1}" if line else "pump", names[0], 3, "2 in", material))
        for place, name in enumerate(names[1:]):
            pipes.append(_pipe(names[place], name, dice.uniform(3, 4), "1-1/4 in", material))
            area = {"area": f"room {line}-{place // 5}"} if rooms else {}
            heads.append({"node": name, "head": "tyco-ty2236", "coverage": "13 m2", **area})
        if gridded and line:
            pipes.append(_pipe(f"h{line - 1}-{heads_a_line - 1}", names[-1], 3, "1-1/4 in", material))
    return data | {"nodes": nodes, "pipes": pipes, "sprinklers": heads}
