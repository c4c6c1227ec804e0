"""The instructions that each optimisation must give."""

import re

import pytest

import iquvm
from iquvm.vm.bytecode import opcodes
from iquvm.vm.bytecode.disassembler import instruction_text


def routines(source, name, optimise=True):
    """Each routine of this name as a list of instructions, with addresses counted from its start."""
    bytecode = iquvm.compile(source, optimise=optimise)._bytecode
    found = []
    for routine in bytecode.routines:
        if routine.name == name:
            lines = (" ".join(instruction_text(bytecode, each).split()) for each in range(routine.start, routine.end))
            start = routine.start
            found.append([re.sub(r"@(\d+)", lambda at, start=start: f"@{int(at[1]) - start}", line) for line in lines])
    return found


def used_opcodes(source, optimise=True):
    code = iquvm.compile(source, optimise=optimise)._bytecode.code
    return {opcodes.OPCODES[number].name for number in code[:, 0]}


def test_constants_fold_through_functions_and_branches():
    source = "def twice f x = f (f x)  def main = when 2 < 3 then twice succ (4 * 10) else 1 / 0"
    assert routines(source, "main") == [["NUMBER s2, 42", "RETURN s2"]]


def test_an_argument_that_is_evaluated_first_goes_by_value():
    source = "def fib n = when n < 2 then n else fib (n - 1) + fib (n - 2)  def main = fib 20"
    assert routines(source, "fib") == [
        [
            "JUMP_GE_N s2, 2, @2",
            "RETURN s2",
            "SUB_N s5, s2, 1",
            "CALL s3, @0, closed, x1",
            "SUB_N s6, s2, 2",
            "CALL s4, @0, closed, x1",
            "ADD s3, s3, s4",
            "RETURN s3",
        ]
    ]


def test_an_accumulator_becomes_a_loop_that_can_fall_back():
    source = "def sum n total = when n == 0 then total else sum (n - 1) (total + n)  def main = sum 100 0"
    assert routines(source, "sum")[0][:6] == [
        "JUMP_NE_N s2, 0, @2",
        "RETURN s3",
        "SUB_N s4, s2, 1 else @6",
        "ADD s3, s3, s2 else @6",
        "MOVE s2, s4",
        "JUMP @0",
    ]


def test_a_recursive_function_is_specialised_on_a_known_function():
    source = "def iter n f x = when n == 0 then x else iter (n - 1) f (f x)  def main = iter 100 (\\x. 3 * x) 1"
    assert routines(source, "iter")[0][2:6] == [
        "SUB_N s4, s2, 1 else @6",
        "MUL_N s3, s3, 3 else @6",
        "MOVE s2, s4",
        "JUMP @0",
    ]


def test_variables_live_in_slots():
    assert routines("cnew s := 0 in for i in 0..10 do s := !s + i; !s", "main") == [
        [
            "NUMBER s2, 0",
            "NUMBER s3, 0",
            "NUMBER s4, 10",
            "JUMP_GE s3, s4, @6",
            "ADD s2, s2, s3",
            "NEXT s3, s4, @4",
            "RETURN s2",
        ]
    ]


def test_a_constant_circuit_in_a_loop_is_built_once():
    (main,) = routines("qnew r[3] in for i in 0..10 do r[2, 0] <| H || S", "main")
    assert main[5:12] == [
        "KEPT s5, kept0, @10",
        "GATE s5, s5, x0, H",
        "GATE s6, s6, x0, S",
        "PARALLEL s5, s5, s6",
        "KEEP s5, kept0",
        "APPLY s5, s2, [2, 0]",
        "NEXT s3, s4, @5",
    ]


NEEDED = "def g x = if x 0 (g (x / 2) + 1)  def f n a = if n a (f (n - 1) (a + g n))  def main = f 9 0"


def test_a_costly_argument_is_evaluated_ahead_only_if_it_is_needed():
    assert "SPECULATE" in used_opcodes(NEEDED)
    assert "SPECULATE" not in used_opcodes(NEEDED.replace("if n a", "if n 7"))
    assert "SPECULATE" not in used_opcodes(NEEDED.replace("if n a", "if n (print 1; a)"))


def test_without_the_optimiser_it_is_a_krivine_machine():
    source = "def twice f x = f (f x)  def main = twice succ 1"
    assert {"CLOSURE", "PUSH", "GRAB", "TAIL_ENTER"} <= used_opcodes(source, optimise=False)
    assert used_opcodes(source) == {"HALT", "NUMBER", "RETURN"}


@pytest.mark.parametrize(
    "source",
    [
        "def twice f x = f (f x)  def main = twice twice twice twice succ 0",
        "def f0 x = x + 1\n" + "".join(f"def f{i + 1} x = f{i} (f{i} x)\n" for i in range(60)) + "def main n = f60 n",
        "def g x = if x 0 (g (x - 1) + x)  def main n = " + "g (" * 200 + "n" + ")" * 200,
    ],
    ids=["twice", "doubling", "nested calls"],
)
def test_code_does_not_explode(source):
    assert len(iquvm.compile(source)._bytecode.code) < 100_000
