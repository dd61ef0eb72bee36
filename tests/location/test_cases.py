"""The generated cases skip the checks of an instance, so they must be what those checks would make of them."""

import pandas as pd
import pytest

import pnr
from tests.location.cases import random_case
from tests.location.lot_cases import lot_case, managed_case


@pytest.mark.parametrize("case_of", [random_case, lot_case, managed_case])
@pytest.mark.parametrize("seed", [0, 3, 22])
def test_checking_a_generated_instance_changes_nothing(case_of, seed):
    tables = case_of(seed).instance.tables()
    for name, checked in pnr.Instance(**tables).tables().items():
        pd.testing.assert_frame_equal(tables[name], checked)
