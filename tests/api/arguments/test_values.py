"""Python's values as data."""

import pickle
import sys
import tracemalloc
from collections import deque, namedtuple
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import iquvm
from iquvm.vm.circuits.synthesis.paulis import pauli_circuit
from iquvm.vm.circuits.text import circuit_text
from iquvm.vm.machine.arguments import Columns, fingerprint

Edge = namedtuple("Edge", "a b")


def passed(kind, value, **options):
    return iquvm.compile(f"def main (xs : {kind}) = xs").run(value, **options).value


def circuit(text):
    return iquvm.compile(text).run().value


@pytest.mark.parametrize(
    ("kind", "value", "expected"),
    [
        ("Int", -3, -3),
        ("Int", "-3", -3),
        ("Int", -(2**90), -(2**90)),
        ("Nat", 2.0, 2),
        ("Nat", np.True_, 1),
        ("Real", np.array(2), 2.0),
        ("Real", Decimal("0.5"), 0.5),
        ("List Int", "{1, -2}", (1, -2)),
        ("List Nat", [], ()),
        ("List Nat", (7,), (7,)),
        ("List Nat", [True, 2.0, np.int8(3), Fraction(4), 2**70 + 1], (1, 2, 3, 4, 2**70 + 1)),
        ("List Real", [np.array(1), np.array(0.5)], (1.0, 0.5)),
        ("List Nat", deque([1, 2]), (1, 2)),
        ("List Int", range(3, -4, -3), (3, 0, -3)),
        ("List Nat", range(2**64, 2**64 + 2), (2**64, 2**64 + 1)),
        ("List Real", [1, 2**70, Fraction(1, 4), np.float32(0.5), 2 + 0j], (1.0, 2.0**70, 0.25, 0.5, 2.0)),
        ("(Nat, Real)", [1, 2], (1, 2.0)),
        ("List (Nat, Nat)", [Edge(0, 1), [1, 2], np.array([2, 3]), range(2)], ((0, 1), (1, 2), (2, 3), (0, 1))),
        ("List (List Nat)", [[], [1], (), [2, 3]], ((), (1,), (), (2, 3))),
        ("List (List Nat)", [[], []], ((), ())),
        ("(Real, Real)", 1 - 2j, (1.0, -2.0)),
        ("List (Real, Real)", [1j, 2, (3, 4)], ((0.0, 1.0), (2.0, 0.0), (3.0, 4.0))),
        ("List (List (Real, Real))", np.array([[1j], [2]], np.complex64), (((0.0, 1.0),), ((2.0, 0.0),))),
        ("List (List (Real, Real))", np.eye(2), (((1.0, 0.0), (0.0, 0.0)), ((0.0, 0.0), (1.0, 0.0)))),
        ("List (Real, Real)", np.eye(2), ((1.0, 0.0), (0.0, 1.0))),
        ("List (Nat, Real)", np.array([[1, 0.5], [2, 1.5]]), ((1, 0.5), (2, 1.5))),
        ("List (Nat, Real)", np.array([(1, 0.5), (2, 1.5)], "u1,f4"), ((1, 0.5), (2, 1.5))),
        ("List (List Nat)", np.arange(6).reshape(2, 3).T[::-1], ((2, 5), (1, 4), (0, 3))),
        ("List (List Nat)", np.zeros((2, 0)), ((), ())),
        ("List (Nat, Nat)", np.array([]), ()),
        ("List (List Nat)", [np.array([2**60 + 1]), np.array([1.0])], ((2**60 + 1,), (1,))),
        ("List Nat", np.array([2**64 - 1, 1], np.uint64), (2**64 - 1, 1)),
        ("List Int", np.array([-(2**63), 1]), (-(2**63), 1)),
        ("List Nat", np.array([2**80, 1], object), (2**80, 1)),
        ("List Nat", np.array([True, False]), (1, 0)),
        ("List Int", np.array([-1, 2], ">i2"), (-1, 2)),
        ("List Real", np.array([1, 2], np.longdouble), (1.0, 2.0)),
    ],
)
def test_what_fits(kind, value, expected):
    assert repr(passed(kind, value)) == repr(expected)


@pytest.mark.parametrize(
    ("kind", "value", "words"),
    [
        ("List (Nat, Nat)", [(0, 1)] * 3 + [(1, -2)], "`xs[3][1]` must have type `Nat`, not -2, which is negative"),
        ("List (List Nat)", [[], [1], [], [2, 0.5]], "`xs[3][1]` must have type `Nat`, not 0.5, which is not whole"),
        ("List (List Int)", np.array([[1, 2], [3, np.nan]]), "`xs[1][1]` must have type `Int`, not nan"),
        ("List Real", np.array([1, np.inf]), "`xs[1]` must have type `Real`, not inf, which is not finite"),
        ("List Real", [1, 10**400], "`xs[1]` must have type `Real`, not (a number of 1329 bits), which is too large"),
        ("List Real", np.array([1, 1j]), "`xs[1]` must have type `Real`, not 1j"),
        ("List Nat", np.array([1, 1e30]), "`xs[1]` must have type `Nat`, not 1e+30, which is too large for a float"),
        ("List Nat", np.ma.array([1, 2], mask=[0, 1]), "`xs[1]` must have type `Nat`, not None"),
        ("List Nat", np.zeros((2, 2)), "`xs[0]` must have type `Nat`, not ndarray of shape (2,)"),
        ("List Nat", np.array([1, 2], "m8[s]"), "`xs[0]` must have type `Nat`"),
        ("List Nat", [1, "2"], '`xs[1]` must have type `Nat`, not the string "2"'),
        ("List Nat", [abs], "`xs[0]` must have type `Nat`, not builtin_function_or_method"),
        ("List Nat", 3, "`xs` must have type `List Nat`, not 3"),
        ("List Nat", {1, 2}, "put the items in order"),
        ("List Nat", b"ab", "not bytes"),
        ("List Nat", range(10**30), "more than 2,147,483,648 items"),
        ("List (Nat, Nat)", [(0, 1), (1, 2, 3)], "`xs[1]` must have type `(Nat, Nat)`, not tuple of length 3"),
        ("List (Nat, Nat)", np.zeros((2, 3)), "`xs[0]` must have type `(Nat, Nat)`, not ndarray of shape (3,)"),
        ("(Nat, List circ)", (1, ["X", 2]), "`xs[1][1]` must have type `circ`, not 2"),
        ("List circ", ["H", "when chance 0.5 then H else T"], "`xs[1]` must have type `circ`, not the string"),
        ("Nat", np.timedelta64(1, "s"), "not timedelta"),
        ("List Nat", [Fraction(10**5000, 3)], "not (a number of 16610 bits)/3"),
        ("Nat", None, "`xs` must have type `Nat`, not None"),
    ],
)
def test_what_does_not_fit_is_named_by_its_path(kind, value, words):
    with pytest.raises(iquvm.UsageError) as caught:
        passed(kind, value)
    assert words in str(caught.value)


def test_strings_for_circuits_are_pauli_products_or_else_terms():
    assert passed("circ", "XIY") == circuit("X || Id || PauliY")
    given = ["Y", "H :: T", circuit("qft 2"), "ZZ", "H :: T", "Rz (1 / 2)"]
    assert passed("List circ", given) == tuple(map(circuit, ["PauliY", "H::T", "qft 2", "Z||Z", "H::T", "Rz 0.5"]))
    assert passed("List (circ, circ)", np.array([["X", "H"]])) == ((circuit("X"), circuit("H")),)
    assert iquvm.compile(r"def main fix = fix (\x. 5) + 0").run("Y").value == 5


@pytest.mark.parametrize(
    ("term", "kind"),
    [
        ("H ::", iquvm.InputError),
        ("1", iquvm.InputError),
        ("H :: CNOT", iquvm.RunError),
        ("Y (\\c. c :: c)", iquvm.LimitError),
    ],
)
def test_a_bad_term_among_data_is_found(term, kind):
    with pytest.raises(kind, match=r"this is `xs\[3\]`"):
        passed("List circ", ["H", "H", "T", term, "S"], max_steps=1000)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ([1, 2], "{1, 2}"),
        ([1, -2], "{1, -2}"),
        ([[], [1, 2.5]], "{{}, {1.0, 2.5}}"),
        ((1, 2.0, "XZ"), "(1, 2.0, Not || Z)"),
        ([[0.5, "Z"], [1, "X"]], "{(0.5, Z), (1.0, Not)}"),
        ([(1, 2), (3,)], "{{1, 2}, {3}}"),
        (np.array([[1, -2]]), "{{1, -2}}"),
        (np.array([1j, 2]), "{(0.0, 1.0), (2.0, 0.0)}"),
        (range(2), "{0, 1}"),
        ([], "{}"),
    ],
)
def test_a_value_decides_an_open_type_as_its_term_would(value, expected):
    program = iquvm.compile("def main f x = f x")
    assert program.type == "('a -> 'ground) -> 'a -> 'ground"
    assert program.run(r"\x. print x", value).output == program.run(r"\x. print x", expected).output == [expected]


def test_other_arguments_decide_first():
    program = iquvm.compile("def main f x = f x")
    assert program.run(r"\(a, b). a / b * 1.0", [1, 2]).value == 0.5
    assert program.run("map fst", np.array([[-1, 2], [3, 4]])).value == (-1, 3)
    assert program.run(r"map (\x. bit 0 x)", (2.0, 3.0)).value == (0, 1)
    with pytest.raises(iquvm.UsageError, match=r"`x\[1\]` must have type `Nat`"):
        program.run(r"map (\x. bit 0 x)", [2, 0.5])
    with pytest.raises(iquvm.UsageError, match="`x` has type `qVar`, so it cannot take list"):
        program.run("measure", [1])


def test_endless_and_vast_values_meet_limits():
    endless = []
    endless += endless, endless
    with pytest.raises(iquvm.LimitError, match="100 levels"):
        iquvm.compile("def main x = x").run(endless)
    with pytest.raises(iquvm.UsageError, match=r"xs\[0\]\[0\]"):
        passed("List (List Nat)", endless)
    with pytest.raises(iquvm.LimitError, match="an argument"):
        passed("List (List Nat)", [range(10**6)] * 1000, max_memory="100M")
    with pytest.raises(iquvm.LimitError, match=r"(?s)4,194,304 bits.*`xs\[1\]`"):
        passed("List Nat", [0, 1 << (1 << 22)])


MANY = 10**6


@pytest.mark.parametrize(
    ("kind", "make", "last"),
    [
        ("Nat", lambda: np.arange(MANY), MANY - 1),
        ("Nat", lambda: np.arange(MANY, dtype=float), MANY - 1),
        ("Nat", lambda: range(MANY), MANY - 1),
        ("Real", lambda: [0.5] * MANY, 0.5),
        ("(Real, Real)", lambda: np.full(MANY // 8, 1j), (0.0, 1.0)),
    ],
)
def test_a_long_list_takes_few_lines_of_python_and_little_memory(kind, make, last):
    program, value, lines = iquvm.compile(f"def main f (xs : List {kind}) = f xs[length xs - 1]"), make(), 0

    def count(frame, event, argument):
        nonlocal lines
        # Growing the heap clears its hash table, which is compiled code in any long run.
        lines += frame.f_code.co_name != "collect"
        assert lines < MANY // 20
        return count

    usual = sys.gettrace()
    program.run(r"\x. x", value[:2], jit="never")
    tracemalloc.start()
    sys.settrace(count)
    try:
        assert program.run(r"\x. x", value, jit="never").value == last
    finally:
        sys.settrace(usual)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < 100 * MANY


def test_a_deep_circuit_can_be_sent_to_another_process():
    for node in pauli_circuit("XYZI" * 2000), circuit(r"place^4 [2, 0, 1] (qft 3) :: oracle 3 1 (\x. x % 2)").node:
        assert circuit_text(pickle.loads(pickle.dumps(node))) == circuit_text(node)


def test_ranks_tell_long_lists_apart_by_any_item():
    def of(items):
        return b"".join(fingerprint(Columns((items,), np.array([len(items)]), 1)))

    one, other = np.zeros(5000), np.zeros(5000)
    assert of(one) == of(other) and of([pauli_circuit("XZ")]) == of([pauli_circuit("XZ")])
    other[2500] = 1
    assert of(one) != of(other)


@pytest.mark.parametrize("angles", [[0.5, 0.3], np.array([0.5, 0.3])])
def test_a_flat_list_for_pairs_gets_a_warning(angles):
    program = iquvm.compile("def main (angles : List (Real, Real)) = angles")
    with pytest.warns(iquvm.ProgramWarning, match="`angles` has real numbers where its type has pairs"):
        assert program.run(angles).value == ((0.5, 0), (0.3, 0))
    with pytest.raises(iquvm.InputError, match="W1048"):
        program.run(angles, strict=True)
    assert program.run([0.5, 0.3j], strict=True).value == ((0.5, 0), (0, 0.3))
    matrix = iquvm.compile("def main (rows : List (List (Real, Real))) = rows")
    assert matrix.run([angles], strict=True).value == (((0.5, 0), (0.3, 0)),)


def test_a_json_file_without_its_at_sign_gets_a_hint(cli, tmp_path):
    (path := tmp_path / "graph.json").write_text("[1]")
    outcome = cli("run", "-e", "def main xs = sum xs", path)
    assert outcome.status == 2 and f"@{path}" in outcome.err


def test_equiv_reads_an_argument_once_for_both_sides(cli):
    term = "def main xs = copies (length xs) H"
    assert cli("equiv", "--operators", "-e", term, "-e", term, "@-", stdin="[1, 2]").status == 0


def test_an_array_that_can_be_called_is_data_or_a_function_as_its_parameter_wants():
    from qiskit.quantum_info import Operator

    operator = Operator.from_label("Y")
    for program in "unitary", "def main (m : List (List (Real, Real))) = unitary m":
        assert np.allclose(iquvm.compile(program).run(operator).value.unitary(), operator.data)
    with pytest.raises(iquvm.UsageError, match="from_unitary"):
        passed("circ", operator)
    line = np.poly1d([2.0, 1.0])
    assert iquvm.compile("def main (f : Real -> Real) = f 3").run(line).value == 7
    assert list(passed("List Real", line)) == [2, 1]
