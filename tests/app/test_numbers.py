import pytest

from chordalbench import InputError
from chordalbench.cli.options import number, numbers


@pytest.mark.parametrize(
    ("flag", "text", "cause"),
    [
        ("-n", "1.000", "separator '.'"),
        ("-n", "100,2.500", "separator '.'"),
        ("-n", "1.000.000", "separator '.'"),
        ("-n", "1,000", "separator ','"),
        ("-n", "500,1,000,2,000", "separator ','"),
        ("-n", "1,500,000", "separator ','"),
        ("-n", "10 000", "separator ' '"),
        ("-n", "10'000", 'separator "\'"'),
        ("-d", "0,01", "',' is not the decimal point; write 0.01"),
        ("-d", "0,5", "write 0.5"),
        ("-d", "0.1,0,25", "write 0.25"),
        ("--degree", "2,05", "write 2.05"),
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


def test_a_list_that_may_be_one_number_is_read_with_a_warning():
    with pytest.warns(UserWarning, match=r"write 0\.1"):
        assert numbers(["0,1"], "-d") == [0, 1]


@pytest.mark.parametrize(("flag", "text"), [("-n", "2,500"), ("-d", "0,1"), ("--degree", "2,5")])
def test_a_comma_in_a_single_value_is_named(flag, text):
    with pytest.raises(InputError, match="','"):
        number(text, flag)
