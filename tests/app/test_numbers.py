import pytest

from chordalbench import InputError
from chordalbench.cli.options import number, numbers

THOUSANDS = ["1.000", "100,2.500", "1.000.000", "1,000", "500,1,000,2,000", "1,500,000"]
THOUSANDS += ["10 000", "10'000"]


@pytest.mark.parametrize(
    ("flag", "text", "cause"),
    [
        *(("-n", text, "thousands separator") for text in THOUSANDS),
        ("-d", "0,01", "decimal comma"),
        ("--degree", "2,05", "decimal comma"),
        ("-n", "ten", "'ten' is not a number"),
        ("-n", "10,", "'' is not a number"),
    ],
)
def test_a_separator_inside_a_number_is_named(flag, text, cause):
    with pytest.raises(InputError) as refused:
        numbers([text], flag)
    assert cause in str(refused.value)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("flag", "text", "values"),
    [
        ("-n", "10,100,1e3,2.5e3,1_000,20.0", [10, 100, 1000, 2500, 1000, 20]),
        ("-d", "0,0.125,0.5,1,1.000", [0, 0.125, 0.5, 1, 1]),
        ("--degree", "2,5,2.500", [2, 5, 2.5]),
    ],
)
def test_plain_lists_are_read(flag, text, values):
    assert numbers([text], flag) == values


@pytest.mark.parametrize(("text", "meant"), [("0,1", "0.1"), ("0,5", "0.5"), ("0.1,0,25", "0.25")])
def test_a_list_that_may_have_a_decimal_comma_is_read_with_a_warning(text, meant):
    with pytest.warns(UserWarning, match=f"write {meant}"):
        assert numbers([text], "-d") == [*map(float, text.split(","))]


@pytest.mark.parametrize(("flag", "text"), [("-n", "2,500"), ("-d", "0,1"), ("--degree", "2,5")])
def test_a_comma_in_a_single_value_is_named(flag, text):
    with pytest.raises(InputError, match="decimal comma"):
        number(text, flag)
