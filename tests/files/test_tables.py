"""Text tables: the right values or an error, and never a silent misread."""

import csv
import io

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal

import cellfree

# Tables of a few made-up numbers are often implausible as networks.
pytestmark = pytest.mark.filterwarnings("ignore::cellfree.InputWarning")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def read(text, saved_as="utf-8", **options):
        path.write_bytes(text.encode(saved_as))
        return cellfree.read_gains(path, **options)

    return read


def cells_of(gain, header, labels):
    names = {"words": lambda n: [f"Zürich {i}" for i in range(n)], 0: range}
    names[1] = lambda n: range(1, n + 1)
    rows = [[repr(value) for value in row] for row in gain.tolist()]
    if labels is not None:
        rows = [[str(name), *row] for name, row in zip(names[labels](len(gain)), rows, strict=True)]
    if header is not None:
        rows.insert(0, [""] * (labels is not None) + list(map(str, names[header](gain.shape[1]))))
    return rows


def as_text(rows, delimiter, line_end="\n"):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter, lineterminator=line_end).writerows(rows)
    return buffer.getvalue()


shapes = st.tuples(st.integers(2, 6), st.integers(2, 6))
matrices = arrays(float, shapes, elements=st.floats(1e-16, 1e-3) | st.just(0.0), fill=st.nothing())
namings = st.sampled_from([None, "words", 0, 1])
delimiters = st.sampled_from(",;\t| ")


@settings(max_examples=400)
@given(
    gain=matrices,
    header=namings,
    labels=namings,
    delimiter=delimiters,
    decimal=st.sampled_from(".,"),
    title=st.sampled_from(["", "Measured gains\n", "# 2 by 2\n\n", "Gains of run 3\n\n"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"]),
)
def test_any_way_of_saving_gives_the_same_matrix(
    read, gain, header, labels, delimiter, decimal, title, line_end, encoding
):
    assume(gain.any(axis=0).all())
    rows = [[cell.replace(".", decimal) for cell in row] for row in cells_of(gain, header, labels)]
    gains = read(title + as_text(rows, delimiter, line_end), encoding)
    assert_array_equal(gains.gain, gain)
    if labels == "words":
        assert gains.ap_labels[1] == "Zürich 1"
    if header == "words":
        assert gains.user_labels[1] == "Zürich 1"


@settings(max_examples=400)
@given(
    gain=matrices,
    header=namings,
    labels=namings,
    delimiter=delimiters,
    damage=st.sampled_from(["", "NaN", "#N/A", "1e-9x", "1+2j", None]),
    data=st.data(),
)
def test_one_damaged_cell_is_always_refused(read, gain, header, labels, delimiter, damage, data):
    assume(gain.any(axis=0).all())
    rows = cells_of(gain, header, labels)
    row, column = (-data.draw(st.integers(1, size)) for size in gain.shape)
    rows[row][column] = damage
    assume(rows[0] != ["", "0.0"])  # that is how pandas heads a table of one column
    if damage is None:
        del rows[row][column]
    with pytest.raises(ValueError, match=r"row \d+.* column|could be"):
        read(as_text(rows, delimiter))


def test_a_short_row_is_not_blamed_on_a_list_of_links(read):
    with pytest.raises(ValueError, match=r"row 2.* column"):
        read("0,1,2\n0,7e-4,\n0,0,0\n7e-4,0,0\n", header_row=True)


@settings(max_examples=300)
@given(st.text("01.,;e-\t \n\"'#aé", max_size=30))
def test_any_text_gives_gains_or_a_value_error(read, text):
    try:
        gain = read(text).gain
    except ValueError as error:
        assert "not a readable" not in str(error)  # noqa: PT017
    else:
        assert ((gain >= 0) & (gain <= 1)).all()


@pytest.mark.parametrize(
    ("text", "loss_db"),
    [
        ("100,110,120\n95,102,99", [[100, 110, 120], [95, 102, 99]]),
        (",0,1\n0,100,110\n1,95,102", [[100, 110], [95, 102]]),
        ("0,1,2\n100,110,120", [[100, 110, 120]]),
        (",0\n0,100.5\n1,95.5", [[100.5], [95.5]]),
        ("AP,7,9\n101,80.5,90.5\n205,81.5,91.5", [[80.5, 90.5], [81.5, 91.5]]),
        ("0 1 2\n1 80.5 90.5\n2 81.5 91.5", [[80.5, 90.5], [81.5, 91.5]]),
        ("Carrier,1.9e9\nname,a,b\n,dB,dB\nx,80,90\ny,81,Inf", [[80, 90], [81, np.inf]]),
        ("80.5, 90.5,\n 81.5 ,91.5,\n", [[80.5, 90.5], [81.5, 91.5]]),
        ("8.05D+01 9.05D+01\n8.15D+01\t9.15D+01", [[80.5, 90.5], [81.5, 91.5]]),
        ("Measured loss\n80.5 90 91\n81 92.5 93", [[80.5, 90, 91], [81, 92.5, 93]]),
        ("Run number 3\na b\n0 80.5 90\n1 81 92.5", [[80.5, 90], [81, 92.5]]),
        ("3.5 GHz\n80.5,90,91\n81,92.5,93", [[80.5, 90, 91], [81, 92.5, 93]]),
        ("w,x,y,z\n80.5,90,91,92", [[80.5, 90, 91, 92]]),
        (
            "100,110,120\n100,111,120\n101,110,120",
            [[100, 110, 120], [100, 111, 120], [101, 110, 120]],
        ),
        (",AP x (m),AP y (m),0,1\n0,5,7,80.5,90\n1,6,8,81,91", [[80.5, 90], [81, 91]]),
        ("80.5,90,north\n81,91,south", [[80.5, 90], [81, 91]]),
        ("a,b,ap_id\n80.5,90,7\n81,91,9", [[80.5, 90], [81, 91]]),
        ("ap,kind,a,b,notes\nn,roof,80.5,90,\ns,wall,81,91,2", [[80.5, 90], [81, 91]]),
        ("remark,a,b\n,80.5,90\non a roof,81,91", [[80.5, 90], [81, 91]]),
        ("ap,ue,loss\n-,-,dB\n1,1,80.5\n2,1,81", [[80.5], [81]]),
        ("80.5,90,AP 1\n81,91,AP 2", [[80.5, 90], [81, 91]]),
        ("80,5;AP 1\n81;AP 2", [[80.5], [81]]),
        ("80.5\t90\tAP 1\n81\t91\tAP 2", [[80.5, 90], [81, 91]]),
        ("a,b,comment\n80.5,90,\n81,91,", [[80.5, 90], [81, 91]]),
        ("UE/AP,0,1\n0,80.5,90\n1,81,91", [[80.5, 81], [90, 91]]),
        ("UE1,80.5,90\nUE2,81,91", [[80.5, 81], [90, 91]]),
        ("ap;kind;u\nNorth;roof;80,5\nYard;wall;81,5", [[80.5], [81.5]]),
        ("# x y a b\n10 20 80.5 90\n30 40 81 91", [[80.5, 90], [81, 91]]),
        ("% lat,lon,a\n48.1,11.5,80.5\n48.2,11.6,81", [[80.5], [81]]),
        ("# AP0 AP1 AP2\n80.5 90 91\n81 92 93", [[80.5, 81], [90, 92], [91, 93]]),
        ("# AP user losses\n80.5 90.5 91\n81.5 92.5 93", [[80.5, 90.5, 91], [81.5, 92.5, 93]]),
        ("Rx X (m) Y (m) Path Loss (dB)\n1 10 20 80\n2 30 40 81", [[80, 81]]),
        ("# <Rx#> <X(m)> <Y(m)> <Loss (dB)>\n7 10 20 80\n9 30 40 81", [[80, 81]]),
        ("ap,distance_m,a\nn,75,80.5\ns,82,81", [[80.5], [81]]),
        ("ap,x_cm,y_cm,a\nn,7500,300,80.5\ns,8200,900,81", [[80.5], [81]]),
        ("UE\xa01,80.5,90\nUE\xa02,81,91", [[80.5, 81], [90, 91]]),
        ("user 1\n80.5\n81.5", [[80.5], [81.5]]),
        ("AP 1\t80,5\nAP 2\t81,5", [[80.5], [81.5]]),
        ("80,5 90,5\n81,5 91,5", [[80.5, 90.5], [81.5, 91.5]]),
    ],
)
def test_layouts(read, text, loss_db):
    assert_allclose(read(text, unit="loss-db").gain, 10 ** (-np.array(loss_db) / 10))


def test_labels_stay_as_typed(read):
    gains = read('id,"a, b",1_2\n007,0.1,0.2\n010,0.3,0.4')
    assert (gains.ap_labels, gains.user_labels) == (("007", "010"), ("a, b", "1_2"))
    assert read(",Київ\nx,0.1", "cp1251", encoding="cp1251").user_labels == ("Київ",)


@pytest.mark.parametrize(
    ("top", "warning"),
    [
        ("ap,a,b\nNorth,later,later", "row 2 holds only words"),
        ("ap,a,b\nNorth,soon,later", "row 2 holds only words"),
        ("North,later,later", "2 columns have the label 'later'"),
    ],
)
def test_a_row_of_words_that_could_be_an_ap_is_pointed_out(read, top, warning):
    with pytest.warns(cellfree.InputWarning, match=warning):
        assert read(f"{top}\nSouth,81,91\nEast,82,92", unit="loss-db").gain.shape == (2, 2)


def test_typographic_minus(read):
    assert_allclose(read("−100;−110,5\n−∞;−90", unit="db").gain[:, 0], [1e-10, 0])


@pytest.mark.parametrize(
    ("text", "message", "option", "shapes"),
    [
        ("80,5\n90,25", "one number or two", "decimal", {",": (2, 1), ".": (2, 2)}),
        ("1\n80.5\n90.5", "row 1", "header_row", {True: (2, 1), False: (3, 1)}),
        ("17,23\n80.5,90.5", "row 1", "header_row", {True: (1, 2), False: (2, 2)}),
        ("1,2,3\n4,9,7\n9,5,8", "row 1", "header_row", {True: (2, 3), False: (3, 3)}),
        ("17,80.5\n23,90.5", "column 1", "label_column", {True: (2, 1), False: (2, 2)}),
    ],
)
def test_ambiguity_is_refused_until_an_option_settles_it(read, text, message, option, shapes):
    with pytest.raises(ValueError, match=f"{message}.*--{option.replace('_', '-')}"):
        read(text, unit="loss-db")
    for value, shape in shapes.items():
        assert read(text, unit="loss-db", **{option: value}).gain.shape == shape


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n\n", "empty"),
        ("ap,loss\na,about 80\nb,81.5\nc,82.5", "row 2, column 2 holds 'about 80'"),
        ("ap,loss\na,\nb,81.5\nc,82.5", "row 2, column 2"),
        ("a 80.5x 90.5 91\nb 81.5 91 92\nc 82.5 92 93", "row 1, column 2"),
        ("80.5,90.5\n81.5x,91.5", "row 2, column 1 holds '81.5x'"),
        ("AP 1 80.5 90.5\nAP 2 81.5 91.5", "column 2 looks like labels"),
        (",ap,a\n0,17,80.5\n1,23,90.5", "column 2 looks like labels"),
        ("80.5;90.5\n81.5,91.5\n82.5,92.5", "row 1, column"),
        ("a,b\nc,d", "row 2, column 2 holds 'd'"),
        ("Title\n\na,b,c\n80.5,90,91\n81,,92", "row 5, column 2 is empty"),
        ("80.5,90,91\n81,92\n82,93,94", "row 2, column 3"),
        ("#N/A,90.5,91\n81,92,93", "row 1, column 1 holds '#N/A'"),
        ("a,b,c\n80.5,90,\n81,92,", "row 1, column 3: .* mend the header"),
        ("(1+2j),(3-1j)\n(1+0j),(2+2j)", "power gains are wanted"),
        ("80.5,90\n0,91", "row 2, column 1 holds 0, .* a blocked link is inf"),
        ("-80.5,-90\n-81,-91", "row 1, column 1 holds -80.5, .* --unit db"),
        ("80.5x,90.5x\n81,91\n82,92", "row 1, column 2: .* damaged row"),
        ("80.5 dB;90 dB\n81;91.5", "row 1, column 2: .* damaged row"),
        ("80.S\n81.5\n82.5", "row 1, column 1: .* damaged row"),
        ("a,[80.5],[90.5]\nb,81,91\nc,82,92", "row 1, column 3: .* damaged row"),
        ("North,blocked,blocked\nSouth,81,91\nEast,82,92", "row 1, .* damaged row"),
        ("ap,a,b\nNorth,blocked,blocked\nSouth,81,91", "row 2, .* damaged row"),
        ("blocked,blocked\n81.5,91.5\n82,92", "row 1, .* damaged row"),
        ("North - -\nSouth 81 91\nEast 82 92", "row 1, .* damaged row"),
        ("AP 1,,\nAP 2,81,91\nAP 3,82,92", "row 1, .* damaged row"),
        ("tx,rx\n1,1\n1,2\n2,1", "list of links; choose the column"),
        ("###,###\n81,91.5\n82,92", "row 1"),
        ("#WERT!;#WERT!\n81;91.5\n82;92", "row 1"),
        ("ap,UE1,UE2\na,80.5,none yet\nb,81.5,none yet", "row 2, column 3"),
        ("ap,u,v\na,80.5,90 dB\nb,81.5,91 dB", "row 2, column 3"),
        ("site,x,y,u\na,10,20,80.5\nb,30,40,oops\nc,50,60,82", "row 3, column 4"),
        ("x_m,y_m\n100,120.5\n90,130", r"coordinates \(x_m, y_m\) and no gains"),
        ("site,lat,lon,height\na,48.1,11.5,10\nb,48.2,11.6,12", "coordinates .* and no gains"),
        ("id,x,y\n1,100,120.5\n2,90,130", "coordinates .* and no gains"),
        ("x,80.5,90\ny,81,91\nTotal,161.5,181", "row 3 .* is a summary"),
        ('x,80.5,90\n"y,81,91\nz,82,92\n"w",83,93', "row 2 opens a quotation mark"),
    ],
)
def test_faults_are_located(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text, unit="loss-db")


@pytest.mark.parametrize(
    ("text", "advice", "options", "shape"),
    [
        ("80.5x,90.5x\n81,91\n82,92", "--header-row", {"header_row": True}, (2, 2)),
        ("off,off\n81,91\n82,92", "--header-row", {"header_row": True}, (2, 2)),
        ("a,b,7.5\n80.5,81,91\n83,82,92", "--header-row", {"header_row": True}, (2, 3)),
        ("id,a\n7,80.5\n7,81.5", "--label-column", {"label_column": True}, (2, 1)),
        ("id,a\n7,80.5\n7,81.5", "--no-label-column", {"label_column": False}, (2, 2)),
        ("1,1,80.5\n1,2,81\n2,1,82\n2,2,83", "--axes ap,user", {"axes": "ap,user"}, (4, 3)),
    ],
)
def test_advice_works_when_it_is_followed(read, text, advice, options, shape):
    with pytest.raises(ValueError, match=advice):
        read(text, unit="loss-db")
    assert read(text, unit="loss-db", **options).gain.shape == shape
