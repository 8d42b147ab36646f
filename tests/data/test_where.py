import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kmenta import InputError
from kmenta.numeric.data.columns import Columns
from kmenta.numeric.data.where import matching_rows

TABLE = Columns(
    {
        "year": [1970, 1971, 1972, 1973],
        "K": [1.0, 2.0, np.nan, 4.0],
        "state": ["Ohio", "Utah", None, "Ohio"],
        "value added": [5, 6, 7, 8],
        "order": [True, False, True, False],
        "day": np.array(["1990-01-01", "1991-01-01", "NaT", "1993-01-01"], "datetime64[D]"),
    }
)


@pytest.mark.parametrize(
    ("condition", "rows"),
    [
        ("year >= 1972", [2, 3]),
        ("YEAR ≤ 1971 AND K ≠ 1", [1]),
        ("1970 < year <= 1972", [1, 2]),
        ("year < 1971 | year > 1972 & K = 2", [0]),
        ("year not in [1970, 1973]", [1, 2]),
        ("!(year %in% c(1970, 1973))", [1, 2]),
        ("year %in% 1971:1972", [1, 2]),
        ("inrange(year, 1971, 1972) & year ~= 1972", [1]),
        ("inlist(state, 'Utah', 'Iowa')", [1]),
        ('state != "Ohio"', [1]),
        ("'Ohio' == state", [0, 3]),
        ("state == ''", [2]),
        ("`value added` / K > 2.5", [0, 1]),
        ("-K^2 < -3", [1, 3]),
        ("year - 1 - 1 == 1970", [2]),
        ("year %% 2 == 0 && log(K) < 1", [0]),
        ("order", [0, 2]),
        ("order == FALSE", [1, 3]),
        ("day > '1990-06-30'", [1, 3]),
        ("K != 1", [1, 3]),
        ("not K > 1", [0]),
        ("K > 1 or year == 1972", [1, 2, 3]),
        ("not (K > 1 and year == 1973)", [0, 1, 2]),
        ("is.na(K)", [2]),
        ("K < .", [0, 1, 3]),
        ("!missing(state, K)", [0, 1, 3]),
    ],
)
def test_conditions_choose_their_rows(condition, rows):
    assert np.flatnonzero(matching_rows(TABLE, condition)).tolist() == rows


def test_unknown_rows_and_misspelt_values_are_reported():
    notes = []
    matching_rows(TABLE, "state == 'Ohoi'", notes)
    assert "Did you mean 'Ohio'" in notes[0]
    assert notes[1].startswith("1 row was left out")


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("yeer > 1", "Did you mean 'year'"),
        ("state == Ohio", "text goes in quotes"),
        ("state > 3", "not a number"),
        ("year == 'x'", "holds numbers"),
        ("year == 1970 or 1971", "not true or false"),
        ("'year' > 1970", "backticks"),
        ("1 < 2", "names no column"),
        ("year >", "at the mark"),
        ("", "at the mark"),
        ("print(year)", "no function print"),
        ("year.__class__", "no column"),
        ("-" * 5000 + "year > 0", "nested too deeply"),
    ],
)
def test_a_wrong_condition_is_explained(condition, message):
    with pytest.raises(InputError, match=message):
        matching_rows(TABLE, condition)


WORDS = "year K state day 'Ohio' 1 . ( ) , == < + ^ in not or missing( log( 1:2"


@settings(max_examples=300)
@given(st.lists(st.sampled_from(WORDS.split()), max_size=7))
def test_any_text_gives_rows_or_an_input_error(words):
    with contextlib.suppress(InputError):
        assert matching_rows(TABLE, " ".join(words)).shape == (4,)
