"""The report, read as a reviewer would: do its own figures add up?"""

import html
import re

import pytest
from pytest import approx

from tests.support.sites import CASES, EXAMPLE, large_house, random_network, tables, write_site


def rows_of(page, name):
    body = re.search(rf'id="{name}".*?<tbody>(.*?)</tbody>', page, re.DOTALL)[1]
    rows = re.findall(r"<tr.*?</tr>", body, re.DOTALL)
    return [[html.unescape(cell) for cell in re.findall(r"<td[^>]*>(.*?)</td>", row)] for row in rows]


@pytest.fixture
def report(fireboost, tmp_path):
    def write(command, site, *options):
        path = write_site(tmp_path, site) if isinstance(site, dict) else site
        assert fireboost(command, path, "--report", tmp_path / "report.html", *options).status < 2
        return (tmp_path / "report.html").read_text(encoding="utf-8")

    return write


@pytest.mark.parametrize("site", [CASES / "high-rise.toml", random_network(1), random_network(2, loops=8)])
def test_a_reviewer_can_follow_every_pipe_by_hand(report, site):
    page = report("calc", site, "--units", "us", "--age", 20)
    psi = {row[0]: float(row[2]) for row in rows_of(page, "nodes")}
    pipes = rows_of(page, "pipes")
    assert len(pipes) >= 10
    for name, _, *numbers in pipes:
        bore, c, length, fittings, gpm, _, gradient, friction, height, end = map(float, numbers)
        first, last = name.split(" → ")
        assert gradient == approx(4.52 * gpm**1.85 / (c**1.85 * bore**4.87), rel=0.02, abs=2e-4)
        assert friction == approx(gradient * (length + fittings), rel=0.02, abs=0.02)
        assert psi[first] - friction - height == approx(end, abs=0.021) and psi[last] == end


def test_a_failing_report_has_every_part_and_needs_nothing_from_outside(report):
    edits = {f"pipes.{number}.material": "black-steel" for number in range(6)} | {"tank.volume": "300 L"}
    page = report("check", tables(EXAMPLE, edits | {"tank.reserve": None}))
    for words in ("FAIL", "What would pass", "A tank of", "power 1.85", "Age of the pipes", "Open head"):
        assert words in page
    assert page.count("<svg") == 3 and len(rows_of(page, "areas")) == 4
    assert not re.search(r'(src|href)="(?!#|data:)', page)


def test_users_text_stays_text(report):
    nasty = "<script>$x^{$&"
    data = tables(EXAMPLE, {"name": nasty, "sprinklers.2.area": nasty, "sprinklers.2.node": nasty})
    data["nodes"][nasty], data["pipes"][4]["to"] = data["nodes"].pop("bedroom"), nasty
    page = report("check", data)
    assert "<script>" not in page and rows_of(page, "heads")[0][0] == nasty


def test_a_large_report_lists_only_the_pipes_that_flow_and_says_so(report):
    page = report("calc", large_house(8, 10))
    flows = [float(row[6]) for row in rows_of(page, "pipes")]
    assert min(flows) > 49 and f"{88 - len(flows)} more" in page
