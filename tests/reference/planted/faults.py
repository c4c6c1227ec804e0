"""The planted faults. Each drops or weakens one condition that the compiler or the machine needs."""

from .planting import Fault
from .registers import REGISTERS

ANALYSIS, DEMAND = "optimiser.effects.Analysis", "optimiser.demand.Demand"
INLINER, PASSER = "optimiser.inlining.Inliner", "optimiser.passing.Passer"
GENERATOR, EMITTER = "codegen.generator.Generator", "codegen.operands.Emitter"


def without_effect(name, test):
    first = f"if type(term) is Prim and {test}: return joined(map(self.of, term.args))"
    return Fault(name, f"{ANALYSIS}._analyse", first=first)


def harmless(op):
    first = f"if type(term) is Prim and term.op == {op!r}: return self._in_turn(term.args, context, Answer.HARMLESS)"
    return Fault(f"{op} is harmless", f"{DEMAND}._first", first=first)


EFFECTS = [
    *(
        without_effect(f"{op} has no effect", f"term.op == {op!r}")
        for op in "print apply meas measure reset dump".split()
    ),
    Fault("bounds of a loop have no effect", f"{ANALYSIS}._analyse", ("[*bounds, ", "[")),
    Fault("a binder hides its neighbour too", "optimiser.effects.Effects.outside", (">= level", ">= level - 1")),
    Fault(
        "only one part enters closures", "optimiser.effects.joined", ("total.entered | part.entered", "total.entered")
    ),
    Fault("a recursive call has no effect", f"{ANALYSIS}.settled", ("for name in called", "for name in ()")),
    Fault(
        "a group has the effects of its first member",
        f"{ANALYSIS}._declare_recursive",
        ("[self.of(term) for _, term in bindings]", "[self.of(term) for _, term in bindings][:1]"),
    ),
    Fault("an argument that shows is repeatable", f"{PASSER}._is_repeatable", (" or effects.outward", "")),
    Fault("an argument that assigns is repeatable", f"{PASSER}._is_repeatable", (" or effects.writes != NONE", "")),
    Fault("a command that is a name is dropped", f"{INLINER}._steps", ("is not Const", "not in (Const, Var)")),
    Fault("val names a closure", f"{INLINER}._steps", (" and term.name in self._values", "")),
    Fault(
        "commands move out of an argument",
        "optimiser.inlining._only_defines",
        ("in (Let, Rec)", "in (Let, Rec, Do)"),
    ),
    Fault(
        "times zero is zero",
        "optimiser.folding.folded",
        first="if op == 'mul' and any(type(x) is Const and x.value == 0 for x in arguments): return Const(0)",
    ),
    Fault(
        "a measurement is cheap",
        "terms.is_cheap",
        first="if type(term) is Prim and term.op == 'measure': term = term.args[0]",
    ),
]

ALIASING = [
    without_effect("a passed variable is never read", "term.op == 'read' and self._store_level(term.args[0]) == ANY"),
    without_effect(
        "a passed variable is never written", "term.op == 'assign' and self._store_level(term.args[1]) == ANY"
    ),
    without_effect("a cell is never written", "term.op == 'assign' and getattr(term.args[1], 'op', '') == 'element'"),
    Fault(
        "a partial call shows all that it does",
        f"{PASSER}._call",
        (" if self._demand.is_ground(call) else None", ""),
        ("and not meanwhile.outward", "and not meanwhile.outward and len(arguments) == count"),
    ),
    Fault("a given closure does nothing", f"{PASSER}._known", ("in effects.entered", "in ()")),
    Fault("a callee never assigns", f"{PASSER}._is_repeatable", (" and meanwhile.writes == NONE", "")),
    Fault("unknown code never assigns", f"{PASSER}._is_repeatable", ("is not None and", "is None or")),
    Fault(
        "variables of different levels do not alias",
        f"{PASSER}._is_repeatable",
        ("meanwhile.writes == NONE", "meanwhile.writes != effects.reads"),
    ),
    Fault("a cheap read passes an assignment", f"{PASSER}._call", (" and meanwhile.writes == NONE", "")),
    Fault(
        "a cheap read passes unknown code",
        f"{PASSER}._call",
        ("reads = meanwhile is not None and", "reads = meanwhile is None or"),
    ),
    Fault("only a block's result assigns", f"{PASSER}._block", ("rest[index + 1]", "rest[-1]")),
    Fault("the step after a let never assigns", f"{PASSER}._block", ("rest[index + 1]", "rest[index + 1 :][:2][-1]")),
    Fault("a read is tried early", "codegen.calls.can_evaluate_early", ("is not Known", "is not Known, reads=True")),
]

ORDER_OF_FAILURES = [
    *map(harmless, "sub pred div mod element floor sqrt series view print".split()),
    Fault("operands run from the right", f"{DEMAND}._in_turn", ("in parts", "in reversed(parts)")),
    Fault("a closure is harmless", f"{DEMAND}._name", ("Answer.UNKNOWN if", "Answer.HARMLESS if")),
    Fault("a let is harmless", f"{DEMAND}._steps", ("(step.term, context)\n", "Answer.HARMLESS\n")),
    Fault(
        "a while loop is harmless",
        f"{DEMAND}._first",
        ("test], context, Answer.UNKNOWN", "test], context, Answer.HARMLESS"),
    ),
    Fault(
        "a for loop is harmless",
        f"{DEMAND}._first",
        ("stop], context, Answer.UNKNOWN", "stop], context, Answer.HARMLESS"),
    ),
    Fault("the zero branch is harmless", f"{DEMAND}._first", ("return zero\n", "zero = Answer.HARMLESS\n")),
    Fault("other arguments are harmless", f"{PASSER}._first_demanded", ("position in first", "position in candidates")),
    Fault("arguments run in their written order", f"{PASSER}._call", (" and first == sorted(first)", "")),
    Fault(
        "a failing constant is zero",
        f"{INLINER}._term",
        (
            "return folded(",
            "return Const(0) if term.op == 'pred' and getattr(operands[0], 'value', 1) == 0 else folded(",
        ),
    ),
    Fault(
        "an unused val is dropped",
        f"{INLINER}._steps",
        ("elif type(term) is Const:", "elif type(term) is Const or step.name not in self._survey.uses:"),
    ),
    Fault(
        "a variable is found before its new value",
        "codegen.primitives._assign",
        (
            "out.values((value, *element.args) if element else term.args)",
            "out.values((value, *element.args)) if element else out.values((place, value))[::-1]",
        ),
    ),
    Fault(
        "an escape is harmless",
        f"{DEMAND}._first",
        first="if type(term) is Block: return self._steps(term.steps, term.result, context)",
    ),
    Fault("inlining forgets an escape", f"{INLINER}._block", (", block.may_escape", "")),
    Fault("a variable may escape", f"{GENERATOR}.block", ("block.may_escape and made or ", "")),
]

STRICTNESS = [
    Fault("the nonzero branch is enough", f"{DEMAND}._first", ("zero if other is Answer.DEMANDS else other", "other")),
    Fault(
        "the zero branch is enough",
        f"{DEMAND}._first",
        ("zero if other is Answer.DEMANDS else other", "zero if zero is Answer.DEMANDS else other"),
    ),
    Fault("a while loop runs its body", f"{DEMAND}._first", ("[term.test]", "[term.test, term.body]")),
    Fault("a for loop runs its body", f"{DEMAND}._first", ("term.stop]", "term.stop, term.body]")),
    Fault(
        "a let runs its term",
        f"{DEMAND}._steps",
        (
            "if isinstance(step, Let):",
            "if isinstance(step, Let) and self._first(step.term, context) is not Answer.DEMANDS:",
        ),
    ),
    Fault(
        "a callee runs its arguments",
        f"{DEMAND}._first",
        first="if type(term) is App and self._in_turn(term.args, context, Answer.UNKNOWN) is Answer.DEMANDS:"
        " return Answer.DEMANDS",
    ),
    Fault("every let comes first", f"{DEMAND}.comes_first_after", first="return True"),
    Fault("a harmless callee is strict", f"{DEMAND}.comes_first", ("is Answer.DEMANDS", "is not Answer.UNKNOWN")),
    Fault("a block is never a function", f"{DEMAND}.is_ground", ("not isinstance(term.steps[-1], Let | Rec)", "True")),
    Fault("a parameter is a value", f"{PASSER}._is_atom", ("in self._values", "in self._values | self._params")),
]

SPECULATION = [
    Fault("a callee that shows is raced", f"{PASSER}._call", ("and not meanwhile.outward", "")),
    Fault(
        "an argument with effects is speculated",
        f"{PASSER}._call",
        ("for position in repeatable", "for position in ground"),
    ),
    Fault("a costly argument has a mere rescue", "optimiser.passing._with_values", ("slow, True", "slow, False")),
    Fault("a speculation is never committed", "codegen.calls.attempt", ("out.emit(op.COMMIT)", "pass")),
    Fault("a costly argument is passed straight on", "codegen.calls._passes_straight_on", ("term.unbounded or ", "")),
    Fault("an early argument has no rescue", "codegen.calls._speculate", ("out.rescue = failed", "pass")),
    Fault(
        "an early name takes a closure for a value",
        "codegen.calls.use",
        ("out.emit(op.JUMP_CLOSURE, slot, out.rescue)", "pass"),
    ),
    Fault(
        "an early operand takes a closure for a value",
        f"{EMITTER}.value",
        ("self.emit(op.JUMP_CLOSURE, binding.number, self.rescue)", "pass"),
    ),
]

ONCE = [
    Fault(
        "an open term is kept",
        f"{PASSER}._is_closed",
        (
            "effects.uses == NONE and self._analysis.settled(effects)",
            "self._analysis.settled(effects)._replace(uses=NONE)",
        ),
    ),
    Fault(
        "a term that shows is kept",
        f"{PASSER}._is_closed",
        ("settled(effects)", "settled(effects)._replace(outward=False)"),
    ),
    Fault(
        "a recursive call is kept",
        f"{PASSER}._is_closed",
        (
            " and self._analysis.settled(effects) == Effects()",
            " and effects._replace(entered=frozenset()) == Effects()",
        ),
    ),
    Fault("a function is kept", f"{PASSER}._let", ("if is_ground and self._is_closed", "if self._is_closed")),
    Fault(
        "kept terms share a cache",
        f"{GENERATOR}._once",
        ("self.assembler.cache()", "vars(self).setdefault('shared', self.assembler.cache())"),
    ),
]

SPECIALISATION = [
    Fault("a swapped function is fixed", "optimiser.survey.fixed_positions", ("is params[position]", "in params")),
    Fault(
        "a changed function is fixed",
        "optimiser.survey.fixed_positions",
        ("is params[position]", "in (params[position], None)"),
    ),
    Fault(
        "a call in an argument is overlooked",
        "optimiser.survey.fixed_positions",
        ("*arguments, *terms.parts(term)", "*terms.parts(term),"),
    ),
    Fault(
        "a partial call passes all on",
        "optimiser.survey.fixed_positions",
        ("len(passed) >= len(params) and", "len(passed) < len(params) or"),
    ),
    Fault("copies share their names", f"{INLINER}._specialise", ("Scope(definition.scope, site)", "definition.scope")),
]

TAIL_CALLS = [
    Fault("a local slot outlives its frame", "codegen.calls._outlives_frame", ("or is_param", "or True")),
    Fault(
        "a closure outlives its frame",
        "codegen.calls._outlives_frame",
        ("return type(binding) is Const", "return type(binding) is not Known"),
    ),
    Fault(
        "a local function outlives its frame",
        "codegen.calls._outlives_frame",
        ("return type(binding) is Const", "return type(binding) in (Const, Known)"),
    ),
    Fault("any value outlives its frame", "codegen.calls._outlives_frame", first="if param.by_value: return True"),
    Fault("the first local is a parameter", "codegen.calls._outlives_frame", ("number <", "number <=")),
    Fault(
        "a jump overwrites its parameters in turn",
        "codegen.calls._call",
        (
            "for _, name, term in changed[:-1]",
            "while len(changed) > 2: pass_to(*changed.pop(0))\n            for _, name, term in changed[:-1]",
        ),
    ),
    Fault(
        "a jump goes to any known function",
        "codegen.calls._call",
        ("callee.draft is out.draft", "callee.draft.depth == out.draft.depth"),
    ),
]

BORROWED_SLOTS = [
    Fault("every operand is quiet", f"{EMITTER}._is_quiet", first="return True"),
    Fault("known code is quiet", f"{EMITTER}.is_evaluated", ("is Const", "in (Const, Known)")),
    Fault("only the next operand can assign", f"{EMITTER}.values", ("index + 1 :", "index + 1 : index + 2")),
    Fault("val borrows a variable", f"{GENERATOR}.block", (", borrow=False", "")),
    Fault("a loop borrows its bound", f"{GENERATOR}._for", (", borrow=False", "")),
    Fault("a loop counts in a borrowed slot", f"{GENERATOR}._for", ("self.fresh(", "self.value(")),
    Fault("meas borrows its count", "codegen.primitives._meas", (", borrow=False", "")),
]

DRAWS = [
    *(without_effect(f"a draw by {op} has no effect", f"term.op == {op!r}") for op in ("chance", "pick")),
    Fault(
        "a draw is cheap",
        "terms.is_cheap",
        first="if type(term) is Prim and term.op in ('chance', 'pick'): term = term.args[0]",
    ),
    Fault(
        "an unused draw is dropped",
        f"{INLINER}._steps",
        (
            "elif type(term) is Const:",
            "elif type(term) is Const or getattr(term, 'op', '') == 'chance' and step.name not in self._survey.uses:",
        ),
    ),
    Fault(
        "a draw in digits forgets their scale", "forms.data._by_digits", ('other.change(scale, "mul", base)', "pass")
    ),
]

DATA_IN_THE_COMPILER = [
    *map(harmless, "item slice update nat ipow idiv imod chance pick".split()),
    Fault(
        "data lose the parts that are not used",
        f"{INLINER}._term",
        first="if type(term) is Prim and term.op == 'part' and getattr(term.args[0], 'op', '') == 'tuple':"
        " term = term.args[0].args[term.detail]",
    ),
    Fault("data from fold's start come second", "forms.data.folded", first="items = block.val(items)"),
    Fault("data for map are made at each use", "forms.data.mapped", ("block.val(items)", "items")),
    Fault(
        "data in a long literal are skipped",
        "forms.data.literal",
        ("range(_ITEMS_AT_ONCE,", "range(_ITEMS_AT_ONCE + 1,"),
    ),
    Fault(
        "data fill each cell anew",
        "lowering.terms.Lowering.allocation",
        ("block.val(self.term(node.filling))", "self.term(node.filling)"),
    ),
    Fault(
        "data of two types share their code",
        "lowering.terms.Lowering.choice",
        ("and ground != self.ground(usual)", "and ground in ('Int', 'Real', 'circ')"),
    ),
    Fault(
        "data of two tuples are unpacked as one",
        f"{GENERATOR}._unpack",
        ("not is_same or following.detail != part.detail + count", "False"),
    ),
]

UNBOXER, COPY = "optimiser.unboxing.Unboxer", "optimiser.copies._Copy"

TUPLES_IN_SLOTS = [
    Fault("a tuple's parts never read its variable", f"{UNBOXER}._is_independent", (" and name is not variable", "")),
    Fault("a tuple's parts never run code", f"{UNBOXER}._is_independent", ("term.name in self._values", "True")),
    Fault("a tuple's copy outlasts an assignment", f"{COPY}.is_stale_after", ("return True", "return is_stale")),
    Fault("a tuple's copy outlasts a call or a loop", f"{COPY}.is_stale_after", (" or type(term) is not Prim", "")),
    Fault("a tuple's copy outlasts the zero branch", f"{COPY}.is_stale_after", (") | self", ") * 0 | self")),
]

HEAP, LISTS, KEYS = "vm.machine.core.heap", "vm.machine.core.data.lists", "vm.branching.state_keys.Keys"


def untraced(name, test):
    shade = "_shade(arrays, heap[start + field], grey)"
    return Fault(f"the collector misses {name}", f"{HEAP}._mark", (shade, f"grey if {test} else {shade}"))


def merged_without(name, array):
    whole = "digest.update((machine.heap.canonical(words)"
    blind = f"words = words * ((words >> at.TAG_SHIFT != at.OBJECT >> at.TAG_SHIFT) | ((words is live) != {array}))"
    return Fault(f"branches merge whatever data {name} hold", f"{KEYS}.classical", (whole, f"{blind}; {whole}"))


DATA_IN_THE_MACHINE = [
    untraced("a list's items", "kind == objects.LIST and field >= objects.ITEMS"),
    untraced("the list that a slice is cut from", "kind == objects.LIST and field == objects.OWNER"),
    untraced("a tuple's last part", "kind == objects.TUPLE and field + 1 == heap[start] >> LENGTH_SHIFT"),
    merged_without("slots", True),
    merged_without("arrays", False),
    Fault(
        "equal data need only a common start",
        f"{HEAP}.find_or_enter",
        ("others == count", "others >= count"),
        ("bucket = _bucket(arrays, start)", "bucket = 0"),
    ),
    Fault("data tell the two zeros apart", "vm.machine.core.data.canonical.canonical", ("== at.NEGATIVE_ZERO", "== 0")),
    Fault(
        "update changes a shared list",
        f"{LISTS}.updated",
        ("    if status == GO_ON:", "    heap[heap[start + FIRST] + index] = item\n    if status == GO_ON:"),
    ),
    Fault("a join writes over a shared list", f"{LISTS}._is_spare", (" and heap[nearest] == SPARE", "")),
    Fault(
        "a slice starts where its list's owner does",
        f"{LISTS}.slice_of",
        ("heap[start + FIRST]", "heap[heap[start + OWNER] - at.OBJECT + FIRST]"),
    ),
]

FAULTS = [
    *EFFECTS,
    *ALIASING,
    *ORDER_OF_FAILURES,
    *STRICTNESS,
    *SPECULATION,
    *ONCE,
    *SPECIALISATION,
    *TAIL_CALLS,
    *BORROWED_SLOTS,
    *DRAWS,
    *DATA_IN_THE_COMPILER,
    *TUPLES_IN_SLOTS,
    *DATA_IN_THE_MACHINE,
    *REGISTERS,
]
