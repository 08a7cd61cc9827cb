import bz2
import gzip
import lzma

import pytest

from benchmarks.data import DATA
from data import needs_data
from tms import InputError, InputWarning, read_cnf

pytestmark = pytest.mark.kernel
CLEAN = "c 1 root\nc 3 größe\np cnf 3 3\n1 -2 0\n3 0\n0\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n").replace(" ", " \t"),
        CLEAN.replace("\n", "\r").upper().replace("ROOT", "root").replace("GRÖSSE", "größe"),
        "c 1 root\nc 3 größe\nc\np cnf 3 3\n 1\nc inside\n-2 0 3 0 0",
        CLEAN + "%\n0\n\n",
        *(CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        *(module.compress(CLEAN.encode()) for module in (gzip, bz2, lzma)),
    ],
    ids=range(13),
)
def test_forms_of_one_file(write, content):
    cnf = read_cnf(write("f.cnf", content))
    assert list(cnf.clauses) == [[1, -2], [3], []]
    assert (cnf.variables, cnf.names) == (3, {1: "root", 3: "größe"})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("p cnf 2 2\n1 0\n2", r":3: .*cut off"),
        ("p cnf 2 1\n1 x 0\n", r":2: expected a literal, not 'x'"),
        ("p cnf 2 1\n1 2.0 0\n", r":2: expected a literal"),
        ("p cnf 2 1\n99999999999999999999 0\n", r":2: .*limits"),
        ("p cnf two 1\n", r":1: expected the header"),
        ("p cnf 1 1\n1 0\np cnf 1 1\n", r":3: the header must come once"),
        ("", r":1: there is neither"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged or cut off"),
        (b"PK\x03\x04", "zip file"),
    ],
    ids=range(9),
)
def test_bad_files(write, content, message):
    with pytest.raises(InputError, match=message):
        read_cnf(write("f.cnf", content))


@pytest.mark.parametrize("content", ["p cnf 2 2\n1 2 0\n", "p cnf 1 1\n1 2 0\n", "1 2 0\n"])
def test_wrong_headers_warn_unless_strict(write, content):
    with pytest.warns(InputWarning, match="header"):
        assert list(read_cnf(write("f.cnf", content)).clauses) == [[1, 2]]
    with pytest.raises(InputError, match="header"):
        read_cnf(write("f.cnf", content), strict=True)


@needs_data
def test_a_feature_model_under_its_names():
    cnf = read_cnf(DATA / "feature-models" / "Linux_Knueppel2017-2.6.33.3.dimacs")
    engine = cnf.engine(named=True)
    assert engine.assume("HZ_100").consistent
    assert engine.labels() >= {cnf.named(literal) for literal in cnf.engine().labels()} >= {"root"}


def test_gcnf_and_icnf(write):
    cnf = read_cnf(write("g", "p gcnf 2 3 5\n{0} 1 0\n{5} -1\n2 0 {0} 0\n"))
    assert cnf.groups == {0: [[1], []], 5: [[-1, 2]]} and cnf.engine().groups == [0, 5]
    with pytest.warns(InputWarning, match="i:6: no query asks about the clauses after"):
        cnf = read_cnf(write("i", "p inccnf\n1 2 0\na -1 0\na 0\n-2 0\nA 1 0\n3 0\n"))
    assert cnf.queries == [([[1, 2]], [-1]), ([], []), ([[-2]], [1])]
    assert cnf.clauses == [[1, 2], [-2], [3]]
    for text in ("p gcnf 1 2 1\n1 0\n{1} 1 0\n", "p gcnf 1 1 1\n{1}", "p inccnf\n1\na 1 0\n"):
        with pytest.raises(InputError):
            read_cnf(write("bad", text))


@pytest.mark.parametrize(
    ("comments", "names"),
    [
        (["2 variables, 2 clauses"], {}),
        (["2 clauses"], {}),
        (["2 pigeons and 1 hole"], {}),
        (["1 2 0", "2 0"], {}),
        (["1 rain", "2 wet", "2 variables, 2 clauses", "1 more remark"], {1: "rain", 2: "wet"}),
        (["1 Air conditioning", "2 Sun roof"], {1: "Air conditioning", 2: "Sun roof"}),
        (["1 variable"], {1: "variable"}),
    ],
    ids=range(7),
)
def test_prose_is_no_name(write, comments, names):
    text = "".join(f"c {comment}\n" for comment in comments) + "p cnf 2 2\n1 0\n2 0\n"
    assert read_cnf(write("f.cnf", text)).names == names


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("p gcnf 1 1 1\n{2} 1 0\n", ":1: the header declares 1 groups, but 2 occurs"),
        ("p cnf 1 1\n1 0\n%\n-1 0\n", ":3: .* what follows is not read"),
        ("c 1 a\nc 2 a\np cnf 2 1\n1 0\n", ":2: 2 is not named 'a'"),
        ("c 1 a\nc 1 b\np cnf 2 1\n1 0\n", ":2: 1 is not named 'b'"),
        ("c 1 -a\np cnf 2 1\n1 0\n", ":1: a name cannot start with '-'"),
    ],
    ids=range(5),
)
def test_nothing_is_passed_over_in_silence(write, content, message):
    with pytest.warns(InputWarning, match=message):
        assert list(read_cnf(write("f", content)).clauses) == [[1]]
    with pytest.raises(InputError, match=message):
        read_cnf(write("f", content), strict=True)
