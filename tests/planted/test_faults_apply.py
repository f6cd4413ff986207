from pathlib import Path

import pytest
from faults import FAULTS

MODULES = Path(__file__).resolve().parents[2] / "modules"


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.name)
def test_a_fault_names_one_place_in_the_source(fault):
    assert (MODULES / fault.file).read_text().count(fault.right) == 1
