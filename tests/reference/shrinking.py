"""Makes a failing program small. It works on terms, and so needs few tries."""

from dataclasses import replace
from itertools import islice

from .generator.types import simplest
from .terms import Binder, Defined, Form


def shrink(program, still_fails, tries=1000):
    refused = set()
    while True:
        fresh = (each for each in smaller_programs(program) if each[0] not in refused)
        for change, candidate in islice(fresh, tries):
            tries -= 1
            if len(repr(candidate)) < len(repr(program)) and still_fails(candidate):
                program = candidate
                break
            refused.add(change)
        else:
            return program


def smaller_programs(program):
    """Pairs of a change and the program that it gives."""
    for change, main in smaller_terms(program.main):
        yield change, replace(program, main=main)
    for position, (name, term) in enumerate(program.defs):
        others = program.defs[:position] + program.defs[position + 1 :]
        if not any(Defined(name) in descendants(user) for user in [program.main, *dict(others).values()]):
            yield name, replace(program, defs=others)
        for change, smaller in smaller_terms(term):
            yield change, replace(program, defs=(*others, (name, smaller)))


def children(term):
    return [*getattr(term, "parts", ()), *([term.body] if isinstance(term, Binder) else [])]


def descendants(term):
    for child in children(term):
        yield child
        yield from descendants(child)


def replacements(term):
    """Terms of the same type, whose names are all bound where `term` stands."""
    if term.type and (plain := simplest(term.type)):
        yield replace(plain, type=term.type)
    if isinstance(term, Form) and term.kind == ";":
        yield term.parts[1]
    if isinstance(term, Binder) and term.kind not in ("lambda", "for") and term.bound.isdisjoint(term.body.free):
        yield term.body
    if term.type:
        yield from (each for each in descendants(term) if each.type == term.type and each.free <= term.free)


def smaller_terms(term):
    for replacement in replacements(term):
        yield (term, replacement), replacement
    for position, child in enumerate(children(term)):
        for change, smaller in smaller_terms(child):
            if position == len(term.parts):
                yield change, replace(term, body=smaller)
            else:
                yield change, replace(term, parts=(*term.parts[:position], smaller, *term.parts[position + 1 :]))
