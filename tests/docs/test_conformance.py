"""Every rule in docs/contributors/conformance.md has a test that exists, or says why it has none."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
GROUPS = [*"PIPE HAZ BLK PRV MMU IRQ MEM ENG FWD".split(), "Retirement", "Micro-ops", "Co-simulation"]
REASONS = ("Overruled: ", "Representation: ")
TEST_NAME = re.compile(r"`(test_\w+|[A-Z][a-z]\w*\.[A-Z]\w+)`")


def existing_tests():
    names = set()
    for path in (ROOT / "tests").rglob("test_*.py"):
        names.update(re.findall(r"^def (test_\w+)", path.read_text(), re.MULTILINE))
    for path in (ROOT / "tests").rglob("*.cpp"):
        cases = re.findall(r"^(?:TEST(?:_[FP])?|RC_GTEST\w+)\((\w+),\s*(\w+)", path.read_text(), re.MULTILINE)
        names.update(".".join(case) for case in cases)
    return names


def rules():
    """The group, the rule and the evidence of each row."""
    group = None
    for line in (ROOT / "docs" / "contributors" / "conformance.md").read_text().splitlines():
        if line.startswith("## "):
            group = line[3:].split(":")[0]
        elif group in GROUPS and line.startswith("| ") and not line.startswith("| Rule |"):
            rule, evidence = line.strip("| ").split(" | ")
            yield group, rule, evidence


def test_every_group_has_rules():
    assert list(dict.fromkeys(group for group, _, _ in rules())) == GROUPS


def test_every_rule_has_a_test_or_a_reason():
    bare = [rule for _, rule, evidence in rules()
            if not TEST_NAME.search(evidence) and not evidence.startswith(REASONS)]
    assert bare == []


def test_every_test_that_the_pages_name_exists():
    pages = "".join((ROOT / "docs" / name).read_text()
                    for name in ("contributors/conformance.md", "architects/timing.md"))
    assert set(TEST_NAME.findall(pages)) - existing_tests() == set()
