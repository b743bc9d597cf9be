"""Messages that a user can follow, and the menus made from them."""

import numpy as np
import pytest

from tcell import files


def test_a_message_names_the_setting_as_the_user_types_it(save):
    path = save("1,-60\n")
    with files.settings_named(frequency_unit="trace_frequency_unit"):
        with pytest.raises(
            files.SettingError, match="set trace_frequency_unit to Hz, kHz"
        ) as caught:
            files.read_trace(path)
        with pytest.raises(files.SettingError, match=r"^trace_frequency_unit must be one of"):
            files.read_sweep(path, frequency_unit="rpm")
    assert caught.value.setting == "frequency_unit"
    assert str(caught.value).startswith("export.csv: ")
    assert str(path.parent) not in str(caught.value)
    with pytest.raises(files.SettingError, match="set frequency_unit to"):
        files.read_trace(path)


@pytest.mark.parametrize(
    ("reader", "text", "asked"),
    [
        (
            files.read_trace,
            "1,250\t1\t2\n2,500\t3\t4\n",
            "column frequency_unit decimal level_unit",
        ),
        (
            files.read_sweep,
            "1,-20,90\n2,-30,80\n",
            "parameter phase_unit frequency_unit magnitude_unit",
        ),
        (files.read_sweep, "# Hz S RI R 50\n1" + " 1 0 1 0 1 0\n" * 3, "ports"),
        (files.read_scan, "1,-20,90\n2,-30,80\n", "position_unit magnitude_unit phase_unit"),
        (files.read_loss, "1,2\n", "kind frequency_unit"),
        (files.read_limit, "1,2\n2,2\n", "frequency_unit level_unit"),
    ],
)
def test_following_the_messages_leads_to_a_reading(save, reader, text, asked):
    settings = {}
    for setting in asked.split():
        with pytest.raises(files.SettingError) as caught:
            reader(save(text), **settings)
        assert caught.value.setting == setting
        settings[setting] = next(iter(caught.value.choices))
    assert isinstance(next(iter(vars(reader(save(text), **settings)).values())), np.ndarray)


def test_the_size_limit_is_named_where_it_can_be_raised(save):
    with (
        files.settings_named(size_limit="limit_mb"),
        pytest.raises(ValueError, match="raise limit_mb"),
    ):
        files.read_sweep(save("1,2\n"), size_limit=1)


def test_menus(save, tmp_path):
    assert files.list_columns(save("1,-60,-70\n")) == {
        2: "the values that begin -60",
        3: "the values that begin -70",
    }
    assert files.list_columns(save("Hz,A,A\n1,2,3\n")) == {2: "A in column 2", 3: "A in column 3"}
    for path in (save("# Hz S RI R 50\n1 1 0\n", "a.s1p"), save("words"), tmp_path / "absent", ""):
        assert files.list_columns(path) == {}
