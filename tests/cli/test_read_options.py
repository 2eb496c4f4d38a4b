"""Each reading option is a flag of the commands and a keyword of `read_recording`."""

import inspect

import pytest

import testbed

FOR_ANY_TABLE = {"--date-order", "--column", "--decimal", "--sheet"}
FOR_COHORTS = FOR_ANY_TABLE | {"--timezone", "--mask-still", "--keep-still"}
FOR_ONE_RECORDING = FOR_COHORTS | {"--from", "--to", "--person", "--counts", "--join"}


@pytest.mark.parametrize(
    ("name", "flags"),
    {
        "dlmo": FOR_ANY_TABLE,
        "train": FOR_COHORTS,
        "validate": FOR_COHORTS,
        "inspect": FOR_ONE_RECORDING,
        "estimate": FOR_ONE_RECORDING,
        "advise": FOR_ONE_RECORDING,
    }.items(),
)
def test_a_command_shows_the_options_that_apply_to_it(command, name, flags):
    assert set(command(name, "--help")[1].split()) & FOR_ONE_RECORDING == flags


def test_read_recording_shows_its_keywords_and_refuses_others():
    _, *keywords = inspect.signature(testbed.read_recording).parameters.values()
    unset = "date_order columns decimal sheet timezone label first_date last_date person progress"
    defaults = dict.fromkeys([*unset.split(), "counts"]) | {"mask_still": True}
    assert {each.name: each.default for each in keywords} == defaults
    assert {each.kind for each in keywords} == {inspect.Parameter.KEYWORD_ONLY}
    with pytest.raises(TypeError, match="time_zone"):
        testbed.read_recording("watch.csv", time_zone="Europe/Berlin")
