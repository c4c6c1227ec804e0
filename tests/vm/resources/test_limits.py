"""Past a limit of the machine the refusal is an error with a place. tests/compiler has the compiler's limits."""

import gc
import resource
import sys
import threading
import tracemalloc

import pytest

import iquvm
from iquvm.compiler.limits import NESTING
from iquvm.vm.jit import tiers
from iquvm.vm.resources import limits

DENSE = "--method", "dense"
FEW_MEGABYTES = ("--max-memory", "2M")


def numbered(line, count):
    return "".join(line.format(this=i + 1, last=i) for i in range(count))


def doubled(operator):
    return "val c0 = H in " + numbered(f"val c{{this}} = c{{last}} {operator} c{{last}} in ", 100)


PAST_A_LIMIT = {
    "endless recursion": ("E0602", "succ (Y succ)", *FEW_MEGABYTES),
    "tower": ("E0601", "pow 9 (pow 9 99)"),
    "shift": ("E0601", f"shl 1 {limits.NAT_BITS}"),
    "1000 qubits": ("E0605", "qnew r[1000] in measure r", *DENSE),
    "a huge count of qubits": ("E0616", "qnew r[pow 2 4000] in measure r"),
    "a huge count of dense qubits": ("E0605", "qnew r[pow 2 4000] in measure r", *DENSE),
    "many lone qubits": ("E0604", "qnew r[pow 2 24] in measure r[0]", *FEW_MEGABYTES),
    "20 qubits": ("E0605", "qnew r[20] in measure r", *DENSE, *FEW_MEGABYTES),
    "registers without end": ("E0604", "Y (\\f. qnew r[10] in f + measure r)", *FEW_MEGABYTES),
    "doubled in series": ("E0607", doubled("::") + "qnew r[1] in r <| c100"),
    "doubled side by side": ("E0606", doubled("||") + "c100"),
    "doubled by name": ("E0603", doubled("::").replace("val", "let") + "csize c100", "-O0", "--max-steps", "9999"),
    "repeats": ("E0608", "repeat (pow 2 62) (idle 1)"),
    "a circuit without end": ("E0604", "Y (\\f c. val d = c :: H in f d) H", *FEW_MEGABYTES),
    "a wide place as the value": ("E0604", "place^9999999 [0..9999999] (idle 9999999)", *FEW_MEGABYTES),
    "array": ("E0610", "cnew a[pow 2 40] in !a[0]"),
    "array in little memory": ("E0604", "cnew a[pow 2 30] in !a[0]", *FEW_MEGABYTES),
    "large numbers": ("E0604", "cnew a[999] in for i in 0..999 do a[i] := shl (i + 1) 999999", *FEW_MEGABYTES),
    "oracle inputs": ("E0609", f"oracle {limits.ORACLE_INPUTS + 1} 1 (\\x. 0)"),
    "oracle outputs": ("E0609", f"oracle 1 {limits.ORACLE_OUTPUTS + 1} (\\x. 0)"),
    "a huge count of oracle outputs": ("E0609", "oracle 1 (pow 2 2000) (\\x. 0)"),
    "table in little memory": ("E0604", "phase_oracle 28 (\\x. 0)", *FEW_MEGABYTES),
    "outcomes": ("E0615", "qnew r[16] in r <| copies 16 H; measure r", "--exact", *FEW_MEGABYTES),
    "large results": ("E0604", "qnew r[4] in r <| copies 4 H; shl (measure r) 1500000", "--exact", *FEW_MEGABYTES),
    "lines kept for JSON": ("E0604", "for i in 0..100000 do print i", "--json", *FEW_MEGABYTES),
    "dumps kept for JSON": (
        "E0604",
        "qnew r[6] in r <| copies 6 H; for i in 0..2000 do dump r",
        "--json",
        *FEW_MEGABYTES,
    ),
    "long lines kept for JSON": ("E0604", "for i in 0..9000 do print (pow 9 999)", "--json", *FEW_MEGABYTES),
    "endless loop": ("E0603", "while 1 do skip", "--max-steps", "1000"),
    "endless tosses": ("E0603", "qnew r[1] in while 1 do (r <| H; print measure r)", "--exact", "--max-steps", "500"),
}

DEPTH = NESTING - 10
JUST_WITHIN_NESTING = {
    "operands": ("succ (" * DEPTH + "0" + ")" * DEPTH, DEPTH),
    "circuits": ("csize (" + "H || (" * DEPTH + "T" + ")" * DEPTH + ")", DEPTH + 1),
    "loops": ("cnew v := 1 in " + "while !v do " * DEPTH + "v := 0; 3", 3),
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_past_a_limit(cli, name):
    code, program, *flags = PAST_A_LIMIT[name]
    status, _, err = cli("run", "-e", program, "--jit", "never", *flags)
    assert status == 4 and f"error[{code}]" in err and len(err) < 1000, err


def test_an_exact_run_stops_making_large_numbers_once_they_do_not_fit():
    program = iquvm.compile("qnew r[7] in r <| copies 7 H; shl (measure r) 1000000")
    tracemalloc.start()
    try:
        with pytest.raises(iquvm.LimitError, match="E0604"):
            program.exact(max_memory="2M", jit="never")
        assert tracemalloc.get_traced_memory()[1] < 5 << 20
    finally:
        tracemalloc.stop()


def test_printed_lines_count_only_where_they_are_kept(cli):
    source = "for i in 0..9000 do print (pow 9 999)"
    with pytest.raises(iquvm.LimitError, match="printed line"):
        iquvm.compile(source).run(max_memory="4M", jit="never")
    assert len(iquvm.compile(source).run(max_memory="12M", jit="never").output) == 9000
    status, out, _ = cli("run", "-e", source, "--max-memory", "4M", "--jit", "never")
    assert (status, out.count("\n")) == (0, 9000)


def test_a_compiler_that_gets_no_thread_works_and_leaves_python_as_it_was(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    before = sys.getrecursionlimit(), gc.isenabled()
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert iquvm.compile("succ 1").type == "Nat"
    with pytest.raises(iquvm.LimitError, match="E0620"):
        iquvm.compile("(" * 9000 + "1" + ")" * 9000)
    assert (sys.getrecursionlimit(), gc.isenabled()) == before


def test_a_circuit_doubled_100_times_is_a_short_value(cli):
    status, out, _ = cli("run", "-e", doubled("::") + "c100")
    assert status == 0 and len(out) < 5000
    assert cli("run", "-e", f"qnew r[1] in r <| ({out})").err.startswith("error[E0607]")


def test_the_largest_nat_is_printed(cli):
    largest = f"shl 1 {limits.NAT_BITS - 1} - 1 + shl 1 {limits.NAT_BITS - 1}"
    status, out, _ = cli("run", "-e", largest)
    assert (status, len(out.strip()), int(out[-10:])) == (0, 1_262_612, pow(2, limits.NAT_BITS, 10**9) - 1)


@pytest.mark.parametrize("name", JUST_WITHIN_NESTING)
def test_just_within_the_limit_on_nesting(name):
    program, value = JUST_WITHIN_NESTING[name]
    assert iquvm.compile(program).run(jit="never").value == value


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")
@pytest.mark.parametrize(
    ("program", "code"), [("qnew r[28] in measure r", "E0605"), ("cnew a[pow 2 28] in !a[0]", "E0604")]
)
def test_under_a_cap_on_memory_and_time(cli_process, program, code):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    status, _, err = cli_process("run", "-e", program, *DENSE, preexec_fn=cap)
    assert status == 4 and err.startswith(f"error[{code}]"), err


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")
@pytest.mark.parametrize(
    ("program", "status", "out"),
    [("(" * 1_000_000, 4, ""), ("cnew s := 0 in for i in 0..1000000 do s := !s + 1; !s", 0, "1000000\n")],
    ids=["parentheses", "a long loop"],
)
def test_with_no_room_for_a_large_stack_or_for_numba(cli_process, program, status, out):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (350 << 20, 350 << 20))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    assert cli_process("run", "-", stdin=program, preexec_fn=cap)[:2] == (status, out)


@pytest.mark.parametrize("wires", ["0, 1, 2, 2", "3, 2, 1, 3", "1, 3, 2, 1", "2..4, 1..3", "1, 0..3"])
def test_a_wire_listed_twice_is_found_in_any_order(cli, wires):
    """`place` spares a long rising or falling list the comparison of each wire with every other."""
    assert "error[E0512]" in cli("run", "-e", f"place^4 [{wires}] (idle 4)").err


@pytest.mark.parametrize(("megabytes_left", "is_imported"), [(200, False), (4000, True)])
def test_numba_is_not_tried_where_it_might_only_just_fit(monkeypatch, megabytes_left, is_imported):
    imports = []
    monkeypatch.delitem(sys.modules, "numba", raising=False)
    monkeypatch.setattr(tiers, "address_space_left", lambda: [megabytes_left << 20])
    monkeypatch.setattr(tiers, "import_numba", lambda: imports.append("numba"))
    assert tiers._numba_loads.__wrapped__() == bool(imports) == is_imported
