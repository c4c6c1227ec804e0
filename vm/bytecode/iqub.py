"""The .iqub file. docs/bytecode.md describes its layout."""

from __future__ import annotations

import hashlib
import json
import struct
from typing import Any

import numpy as np

from ..diagnostics import faults
from ..diagnostics.errors import Error
from ..diagnostics.source import Source
from .opcodes import INSTRUCTION_WORDS
from .program import Bytecode, Local, Routine
from .qubits import Declared
from .signature import Signature
from .verifier import Unsound, verify

MAGIC = b"\x89IQUB\r\n\x1a"
# Version 2 has more types and negative constants, so every file of version 1 reads as one.
VERSION = 2

_HEADER = struct.Struct("<8sI32s")
_LENGTH = struct.Struct("<Q")
_WORD = np.dtype("<i4")
_PLACE_WORDS = 3

# A list of one shape is any number of that shape, and a tuple is exactly its members.
_SHAPES: dict[str, Any] = {
    "main": int,
    "caches": int,
    "optimised": bool,
    "constants": [str],
    "texts": [[(str, str)]],
    "sources": [(str, str)],
    "signature": ([(str, str)], str, [(str, int)], [([int], str)], [(str, int, bool, [int])], bool, bool, [str]),
    "routines": [(str, int, int, int)],
    "locals": [(str, str, str, int, int, int)],
}


def dumps(bytecode: Bytecode) -> bytes:
    tables = {name: getattr(bytecode, name) for name in _SHAPES}
    tables["constants"] = [each.hex() if isinstance(each, float) else hex(each) for each in bytecode.constants]
    tables["sources"] = [(source.name, source.text) for source in bytecode.sources]
    text = json.dumps(tables, separators=(",", ":")).encode()
    words = bytecode.code.astype(_WORD).tobytes() + bytecode.places.astype(_WORD).tobytes()
    return seal(_LENGTH.pack(len(text)) + text + words)


def seal(body: bytes) -> bytes:
    return _HEADER.pack(MAGIC, VERSION, hashlib.sha256(body).digest()) + body


def unseal(data: bytes, name: str) -> bytes:
    if not data.startswith(MAGIC[:5]):
        raise faults.NOT_BYTECODE.error(None, name=name)
    if len(data) < _HEADER.size:
        raise _damaged(name, "it is cut short")
    magic, version, checksum = _HEADER.unpack_from(data)
    if magic != MAGIC:
        raise _damaged(name, "its first bytes are changed, as when a file is copied as text")
    if version > VERSION:
        raise faults.NEWER_FORMAT.error(None, name=name, version=version, known=VERSION)
    body = data[_HEADER.size :]
    if version < 1 or hashlib.sha256(body).digest() != checksum:
        raise _damaged(name, "its checksum does not match")
    return body


def loads(data: bytes, name: str) -> Bytecode:
    body = unseal(data, name)
    try:
        bytecode = _decode(body, _HEADER.unpack_from(data)[1])
        verify(bytecode)
    except Unsound as fault:
        raise _damaged(name, str(fault)) from None
    except (ValueError, OverflowError, RecursionError, struct.error):
        raise _damaged(name, "its tables cannot be read") from None
    return bytecode


def _damaged(name: str, reason: str) -> Error:
    return faults.DAMAGED.error(None, name=name, reason=reason)


def _shaped(value: Any, shape: Any) -> Any:
    if isinstance(shape, type):
        if type(value) is not shape:
            raise ValueError
        return value
    if not isinstance(value, list):
        raise ValueError
    shapes = shape * len(value) if isinstance(shape, list) else shape
    return tuple(_shaped(member, each) for member, each in zip(value, shapes, strict=True))


def _decode(body: bytes, version: int) -> Bytecode:
    end = _LENGTH.size + _LENGTH.unpack_from(body)[0]
    found = json.loads(body[_LENGTH.size : end])
    if not isinstance(found, dict):
        raise ValueError
    if isinstance(signature := found.get("signature"), list) and len(signature) >= Signature._fields.index("measured"):
        signature += [[], [], False, False, []][len(signature) - Signature._fields.index("measured") :]  # all optional
    tables = {name: _shaped(found.get(name), shape) for name, shape in _SHAPES.items()}
    typed = Signature(*tables["signature"])
    words = np.frombuffer(body[end:], _WORD).astype(np.int32)
    count = len(words) // (INSTRUCTION_WORDS + _PLACE_WORDS)
    return Bytecode(
        code=words[: count * INSTRUCTION_WORDS].reshape(count, INSTRUCTION_WORDS),
        places=words[count * INSTRUCTION_WORDS :].reshape(count, _PLACE_WORDS),
        main=tables["main"],
        constants=tuple(float.fromhex(each) if "p" in each else int(each, 16) for each in tables["constants"]),
        caches=tables["caches"],
        texts=tables["texts"],
        sources=tuple(Source(*each) for each in tables["sources"]),
        signature=typed._replace(qubits=tuple(Declared(*each) for each in typed.qubits)),
        optimised=tables["optimised"],
        routines=tuple(Routine(*each) for each in tables["routines"]),
        locals=tuple(Local(*each) for each in tables["locals"]),
        is_of_an_older_format=version < VERSION,
    )
