"""Changes to bytecode that mostly get past the verifier, and changes to bytes and text."""

import re
from dataclasses import replace

import numpy as np

from iquvm.vm.bytecode import opcodes as op
from iquvm.vm.bytecode.operands import FIRST_SLOT, NAMINGS
from iquvm.vm.circuits.channels import CHANNELS
from iquvm.vm.circuits.gates import GATES
from iquvm.vm.diagnostics.source import Source
from iquvm.vm.primitives.table import COMPUTATIONS

EDGES = (0, 1, 2, 3, 10, 11, 12, 47, 48, 49, 62, 63, 64, 255, 4095, 4096, 1 << 16, (1 << 24) + 1, (1 << 31) - 1)
LARGE = ((1 << 48) - 1, (1 << 62) - 1, 1 << 62, 1 << 64, 1 << 2000)
CONSTANTS = (*EDGES, *LARGE, -1, -2, *(-number for number in LARGE), -0.0, -1.0, 5e-324, 2.0, 1.7e308)
DATA_TYPES = (
    *("Nat", "Int", "Real", "circ", "List Nat", "List Int", "List Real", "List circ", "List (List Nat)"),
    *("(Nat, Nat)", "(Int, Real, circ)", "List (Nat, Real)", "(Nat, List Int)"),
)
TYPES = (
    *DATA_TYPES,
    *("cmd", "cVar", "qVar", "Var Real", "Var (List Nat)", "'a", "'a -> 'b", "Nat -> Nat", "Nat -> cVar", "List 'data"),
    *("", "(", "'", "List", "List qVar", "(Nat,)", "array of Int", "List " * 200 + "Nat"),
)
DATA_OPCODES = range(op.TUPLE, COMPUTATIONS["ile"].opcode + 1)
TEXTS = ("", "\n", "\x1b[2J", "\ud800", "\0", "{0}", "<prelude>", "main", "r", "../x", "é" * 300)
RNEG = COMPUTATIONS["rneg"].opcode


def _operand(draws, bytecode, kind, address):
    size = len(bytecode.code)
    match kind:
        case "label" | "code":
            return draws.below(size) if draws.below(2) else (address + draws.below(9) - 4) % size
        case "number":
            return draws.pick(EDGES)
        case "constant":
            return draws.below(len(bytecode.constants) or 1)
        case "cache":
            return draws.below(bytecode.caches or 1)
        case "text":
            return draws.below(len(bytecode.texts) or 1)
        case "gate":
            return draws.below(len(GATES))
        case "channel":
            return draws.below(len(CHANNELS))
        case "naming":
            return draws.below(len(NAMINGS))
        case "scope":
            return draws.pick((0, 1, 1, 2, 2, 3, 4, 4095))
        case "count" | "arguments":
            return draws.below(6)
        case "wires":
            return draws.pick((0, 0, 1, 2, 3, -1, -2, -11, -64, -65, -129, -66, -draws.below(1 << 30)))
        case "frame":
            return FIRST_SLOT + draws.below(12)
    return draws.below(300 if draws.rarely(16) else min(bytecode.frame_words, 12))


def _row(opcode, *operands):
    return [opcode, *operands, *[0] * (op.INSTRUCTION_WORDS - 1 - len(operands))]


def _any_row(draws, bytecode, address, opcode=None):
    opcode = draws.below(len(op.OPCODES)) if opcode is None else opcode
    row = _row(opcode, *(_operand(draws, bytecode, kind, address) for kind in op.OPCODES[opcode].operands))
    if opcode == op.GATE:
        row[3] = GATES[row[4]].angles
    if opcode == op.CHANNEL:
        row[3] = CHANNELS[row[4]].parameters
    return row


def _inserted(bytecode, address, rows):
    """Jumps to `address` reach the new rows."""
    code = bytecode.code.copy()
    for row in code:
        kinds = (*op.OPCODES[row[0]].operands, "", "", "", "")[:4]
        for column, kind in enumerate((*kinds, "label"), 1):
            row[column] += len(rows) * (kind in ("label", "code") and row[column] > address)
    return replace(
        bytecode,
        code=np.insert(code, address, rows, axis=0),
        places=np.insert(bytecode.places, address, [bytecode.places[address]] * len(rows), axis=0),
        main=bytecode.main + len(rows) * (bytecode.main > address),
    )


def _with_row(bytecode, address, row):
    code = bytecode.code.copy()
    code[address] = row
    return replace(bytecode, code=code)


def _change_operand(draws, bytecode, address):
    row = bytecode.code[address].tolist()
    if kinds := op.OPCODES[row[0]].operands:
        column = draws.below(len(kinds))
        row[1 + column] = _operand(draws, bytecode, kinds[column], address)
    return _with_row(bytecode, address, row)


def _replace_row(draws, bytecode, address):
    return _with_row(bytecode, address, _any_row(draws, bytecode, address))


def _skip_row(draws, bytecode, address):
    return _with_row(bytecode, address, _row(op.JUMP, (address + 1) % len(bytecode.code)))


def _insert_row(draws, bytecode, address):
    return _inserted(bytecode, address, [_any_row(draws, bytecode, address)])


def _insert_risky_row(draws, bytecode, address):
    risky = (op.SPECULATE, op.COMMIT, op.FREE_REGISTER, op.FREE_ARRAY, op.NEW_REGISTER, op.JUMP, op.MEASURE, op.FLIP)
    return _inserted(bytecode, address, [_any_row(draws, bytecode, address, draws.pick(risky))])


def _insert_data_row(draws, bytecode, address):
    return _inserted(bytecode, address, [_any_row(draws, bytecode, address, draws.pick(DATA_OPCODES))])


def _repeat_rows(draws, bytecode, address):
    start = draws.below(len(bytecode.code))
    return _inserted(bytecode, address, bytecode.code[start : start + 1 + draws.below(4)])


def _add_rescue(draws, bytecode, address):
    return _with_row(
        bytecode, address, [*bytecode.code[address, : op.RESCUE], _operand(draws, bytecode, "label", address)]
    )


def _forge_word(draws, bytecode, address):
    """Negating a handle as if it were a Real lets `NEXT` count on from it."""
    slot, steps = _operand(draws, bytecode, "inout", address), draws.pick((0, 1, 4, 8))
    counting = [_row(op.NEXT, slot, slot, address + 2 + step) for step in range(steps)]
    return _inserted(
        bytecode,
        address,
        [_row(RNEG, slot, slot), *counting, _row(RNEG, slot, slot)][: steps + 1 + draws.below(2)],
    )


def _diverge(draws, bytecode, address):
    """Kept values are not saved with a run, so this goes one way at first and another on each replay."""
    slot, cache = _operand(draws, bytecode, "inout", address), bytecode.caches
    rows = [_row(op.KEPT, slot, cache, _operand(draws, bytecode, "label", address)), _row(op.KEEP, slot, cache)]
    return _inserted(replace(bytecode, caches=cache + 1), address, rows)


def _load_constant(draws, bytecode, address):
    row = _row(op.CONSTANT, _operand(draws, bytecode, "out", address), len(bytecode.constants))
    return _inserted(replace(bytecode, constants=(*bytecode.constants, draws.pick(CONSTANTS))), address, [row])


def _changed_member(draws, bytecode, members):
    """One field of one of a table's records."""
    if not members:
        return members
    index = draws.below(len(members))
    fields = list(members[index])
    column = draws.below(len(fields))
    is_text = isinstance(fields[column], str)
    fields[column] = draws.pick(TEXTS + TYPES) if is_text else draws.below(len(bytecode.code) + 2) - 1
    return (*members[:index], getattr(members[index], "_make", tuple)(fields), *members[index + 1 :])


def _change_table(draws, bytecode, address):
    signature = bytecode.signature
    match draws.below(9):
        case 0:
            return replace(bytecode, signature=signature._replace(result=draws.pick(TYPES)))
        case 1:
            parameters = _changed_member(draws, bytecode, signature.parameters or (("x", "Nat"),))
            return replace(bytecode, signature=signature._replace(parameters=parameters))
        case 2:
            registers = tuple((draws.pick(TEXTS), draws.pick(EDGES)) for _ in range(1 + draws.below(3)))
            return replace(bytecode, signature=signature._replace(bit_registers=registers))
        case 3:
            return replace(bytecode, routines=_changed_member(draws, bytecode, bytecode.routines))
        case 4:
            return replace(bytecode, locals=_changed_member(draws, bytecode, bytecode.locals))
        case 5:
            sources = [Source(draws.pick(TEXTS), draws.pick(TEXTS) + each.text) for each in bytecode.sources]
            return replace(bytecode, sources=tuple(sources))
        case 6:
            places = bytecode.places.copy()
            places[address : address + draws.pick(EDGES)] = -1, 0, 0
            return replace(bytecode, places=places)
        case 7:
            texts = [
                tuple((kind if kind == "text" else draws.pick(DATA_TYPES), words) for kind, words in text)
                for text in bytecode.texts
            ]
            return replace(bytecode, texts=tuple(texts))
    return replace(bytecode, main=draws.below(len(bytecode.code)))


_CHANGES = (
    *[_change_operand] * 3,
    *(_replace_row, _skip_row, _insert_row, _insert_risky_row, _insert_data_row, _repeat_rows, _add_rescue),
    *(_forge_word, _diverge, _load_constant, _change_table),
)


def changed_bytecode(draws, bytecode):
    for _ in range(draws.pick((1, 1, 2, 2, 3, 5, 9))):
        bytecode = draws.pick(_CHANGES)(draws, bytecode, 1 + draws.below(len(bytecode.code) - 1))
    return bytecode


def changed_words(draws, bytecode):
    """Any word of the code or its places, with no regard for what the verifier allows."""
    code, places = bytecode.code.copy(), bytecode.places.copy()
    for _ in range(1 + draws.below(3)):
        words = draws.pick((code, code, code, places)).reshape(-1)
        edge = draws.pick((*EDGES, len(code), len(op.OPCODES), len(bytecode.constants), len(bytecode.texts)))
        words[draws.below(len(words))] = draws.pick((edge, edge - 1, -edge, -1 - edge))
    return replace(bytecode, code=code, places=places)


_TOKEN = re.compile(rb'//.*|"[^"\n]*"|[\w.\']+|<\||\|\||::|\+\+|[-=!<>:+*]=|->|\s+|.')
_ODD_TOKENS = (
    *(repr(number).encode() for number in (*CONSTANTS, 1 << 63, 1 << 22)),
    *rb'1e999 0x 0b2 " /* */ \ ( ) [ ] { } .. ^ null true NaN [] {} "\ud800" "0x1p9999" "-0x1" "nanp"'.split(),
    *b"++ , _ - (1,2) {1} {{}} {H} (_,_) [0] [0..1] Int List Var".split(),
    *(b"\0", b"\xff", b"\xef\xbb\xbf", b"\r", "λ".encode(), "−".encode(), "²".encode(), "٣".encode()),
)


def tokens(data):
    return _TOKEN.findall(data)


def changed_tokens(draws, data, donor):
    """Prefers to put a number for a number and a name for a name, since that gets past the parser."""
    found, others = tokens(data), [token for token in tokens(donor) if not token.isspace()]
    for _ in range(draws.pick((1, 1, 1, 2, 3, 6))):
        solid = [index for index, token in enumerate(found) if not token.isspace() and not token.startswith(b"//")]
        if not solid:
            break
        start, way = draws.pick(solid), draws.below(8)
        if way < 3:
            is_alike = (bytes.isdigit, bytes.isalpha, bytes.isalpha)[way]
            alike = [token for token in (*others, *found, *_ODD_TOKENS) if is_alike(token[:1])]
            found[draws.pick([index for index in solid if is_alike(found[index][:1])] or solid)] = draws.pick(alike)
        elif way == 3:
            del found[start : start + 1 + draws.below(6)]
        elif way == 4:
            first = draws.below(len(others))
            found.insert(start, b" ".join(others[first : first + 1 + draws.below(12)]) + b" ")
        elif way == 5:
            found[start:start] = found[start : start + 1 + draws.below(12)]
        else:
            found[start] = draws.pick(_ODD_TOKENS) if way == 6 else draws.take(1 + draws.below(4))
    return b"".join(found)
