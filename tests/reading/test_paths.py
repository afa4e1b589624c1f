"""Tables of paths, written as pandas, NumPy, R and spreadsheets write them."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aw_core.errors import Ambiguous, AWError
from aw_core.reading.paths import read_paths

VALUES = np.random.default_rng(0).normal(size=(30, 9)).cumsum(axis=1).round(4)
TIMES = {
    "counted": pd.RangeIndex(9),
    "thirds": pd.Index((np.arange(9) / 3).round(3)),
    "dates": pd.date_range("2024-01-01", periods=9, freq="MS"),
    "named": pd.Index([f"t{k}" for k in range(9)]),
    "letters": pd.Index([f"V{k}" for k in range(9)]),
}
NAMES = {"counted": pd.RangeIndex(30), "named": pd.Index([f"path {i}" for i in range(30)])}


def read(text, **options):
    return read_paths(text.encode(), **options)


def lines(rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    times=st.sampled_from(list(TIMES)),
    names=st.sampled_from(list(NAMES)),
    flags=st.tuples(*[st.booleans()] * 4),
    dialect=st.sampled_from([(",", "."), (";", ","), ("\t", ".")]),
    encoding=st.sampled_from(["utf-8-sig", "utf-16"]),
)
def test_labels_are_never_values(times, names, flags, dialect, encoding):
    turned, header, index, titled = flags
    table = pd.DataFrame(VALUES, NAMES[names], TIMES[times])
    options = {"header": header, "index": index, "sep": dialect[0], "decimal": dialect[1]}
    text = "My simulator\n\n" * titled + (table.T if turned else table).to_csv(**options)
    found = read_paths(text.encode(encoding))
    assert np.array_equal(found.values, VALUES)
    assert (found.header, found.index) == (header, index)
    if times in ("thirds", "dates") and (index if turned else header):
        assert list(found.times) == list(TIMES[times])
        assert not found.guessed


def test_a_workbook():
    file = io.BytesIO()
    pd.DataFrame(VALUES.T, TIMES["dates"]).to_excel(file, startrow=2, startcol=1)
    assert np.array_equal(read_paths(file.getvalue()).values, VALUES)


@pytest.mark.parametrize(
    "text",
    [
        pd.DataFrame(VALUES[:3].T).rename_axis("time").to_csv(),
        pd.DataFrame(VALUES[:3].T).rename_axis("t").reset_index().to_csv(),
        pd.DataFrame(VALUES[:3], [17, 4, 99]).rename_axis("id").to_csv(),
        pd.DataFrame(VALUES[:3], list("abc")).rename_axis("time").to_csv(),
        pd.DataFrame(VALUES[:3].T).add_prefix("x").assign(time=range(9)).to_csv(index=False),
        pd.DataFrame(VALUES[:3].T).assign(on=TIMES["dates"], note="fine").to_csv(index=False),
        pd.DataFrame(VALUES[:3].T, TIMES["dates"])[::-1].to_csv(),
        pd.DataFrame(VALUES[:3], columns=TIMES["named"]).to_csv(sep=" ", index_label=False),
        pd.DataFrame(VALUES[:3], columns=TIMES["named"]).assign(Mean=1.5).to_csv(index=False),
    ],
)
def test_labels_settle_the_orientation_against_the_shape(text):
    found = read(text)
    assert np.array_equal(found.values, VALUES[:3])
    assert not found.guessed


def test_a_shared_start_settles_it_and_a_guess_is_owned_up_to():
    started = np.column_stack([np.zeros(3), VALUES[:3]])
    assert np.array_equal(read(lines(started)).values, started)
    assert np.array_equal(read(lines(started.T)).values, started)
    guess = read(lines(VALUES[:3]))
    assert guess.guessed
    assert [note.code for note in guess.notes if "a guess" in note] == ["orientation"]
    assert np.array_equal(read(lines(VALUES[:3]), paths_in="rows").values, VALUES[:3])


@pytest.mark.parametrize(
    ("rows", "setting"),
    [
        ([[0, 0.1, 0.25, 0.5, 1, 2, 5, 7, 10], *VALUES], "header"),
        ([[0, 1, 2, 3], [0, -1, 0, 1], [0, 1, 0, -1], [0, -1, -2, -1]], "header"),
        (np.column_stack([np.arange(30) * 37 % 101, VALUES]), "index"),
    ],
)
def test_numbers_that_may_be_labels_are_asked_about(rows, setting):
    with pytest.raises(Ambiguous) as asked:
        read(lines(rows))
    assert asked.value.setting == setting
    assert read(lines(rows), **{setting: False}).values.size == np.size(rows)
    assert read(lines(rows), **{setting: True}).values.size < np.size(rows)


@pytest.mark.parametrize("row", [0, 4, 29])
@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([""], "row {}, column 3, an empty cell is a missing"),
        (["NA"], "row {}, column 3, “NA” is a missing"),
        (["-9999"], "row {}, column 3, “-9999” looks like a code"),
        (["1.2.x"], "row {}, column 3, “1.2.x” is not a number"),
        ([], "Row {} has 8 cells, where 9 were"),
        ([1, 2], "Row {} has 10 cells"),
    ],
)
def test_a_fault_is_named_by_its_place(row, cells, message):
    rows = VALUES.tolist()
    rows[row][2:3] = cells
    with pytest.raises(AWError, match=message.format(row + 1)):
        read(lines(rows))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("path,t,x\n1,0,0.3\n1,1,0.5\n2,0,0.1\n2,1,0.7", "row 3, column 1, “1” comes again"),
        ("t,a,b\n0,0.3,1\n1,0.5,2\n1,0.1,7", "row 4, column 1, “1” repeats"),
        ("t,a,b\n0,0.3,1\n2,0.5,2\n1,0.1,7\n3,0.2,1", "row 4, column 1, “1” is out of order"),
        ("t,a,b,c\n0,0.3,1,\n1,0.5,2,", "row 2, column 4, an empty cell"),
        ("path,,0.5,1\n1,0.3,1,2\n2,0.5,2,1", "row 1, column 2, an empty cell is not a time"),
        ("t,a\n0,0.3\n1,0.5\n2,0.1", "one path"),
        ("1.5\n2.5\n0.3", "No row holds two numbers"),
    ],
)
def test_other_tables_are_refused(text, message):
    with pytest.raises(AWError, match=message):
        read(text)


def test_numbered_names_give_the_order_and_a_stranger_among_them_is_refused():
    backwards = pd.DataFrame(VALUES, columns=[f"x{k}" for k in range(9)]).iloc[:, ::-1]
    assert np.array_equal(read(backwards.to_csv(index=False)).values, VALUES)
    with pytest.raises(AWError, match=r"weight.*not a time"):
        read(backwards.assign(weight=1.5).to_csv(index=False))


def test_shuffled_path_numbers_beside_whole_values_are_asked_about():
    numbers = np.random.default_rng(0).permutation(30) + 1
    table = pd.DataFrame(np.c_[numbers, 100 + 10 * VALUES].astype(int))
    with pytest.raises(Ambiguous, match="first column"):
        read(table.to_csv(index=False, header=False))
