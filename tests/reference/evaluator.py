"""The paper's big-step semantics, by substitution. Comments name its rules; the other clauses are iquvm's additions.

One `Derivation` follows one sequence of random outcomes. `derivations` finds them all, starting afresh for each.
"""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np

from . import channels, circuits, data, functors, numbers
from .circuits import FIXED_GATES, NOISE, TURNING_GATES, compound, parallel, series
from .data import ANY_TEXT, List, built, printed
from .functors import Gates, Scratch, Setting
from .outcomes import Failure, NoVerdict, Unlikely, afford, require
from .qubits import Qubit, Store
from .terms import Binder, Constant, Defined, Form, Name, Value, bind, call, form, substitute

SKIP = None

MOST_STEPS = 40_000
MOST_DERIVATIONS = 130
MOST_DEPTH = 200
# A probability between `NOISE` and this might come from rounding or might not.
CLEARLY_POSSIBLE = 1e-9
# A loop that ends with probability 1 has endless derivations. Those less likely than this are left unfinished.
LEAST_PROBABILITY = 1e-5


@dataclass(eq=False)
class Scope:
    """The part of the store that one `cnew` or `qnew` made. A variable's data are in `contents`."""

    contents: list


@dataclass(frozen=True)
class Variable:
    scope: Scope
    index: int


@dataclass(frozen=True)
class Register:
    """A view. `scopes` are those of the registers that it was made from."""

    scopes: frozenset
    wires: list


def derivations(program):
    found, pending, steps = [], [()], MOST_STEPS
    while pending:
        derivation = Derivation(program, pending.pop(), steps)
        found.append(derivation)
        pending += derivation.alternatives
        steps = derivation.steps_left
        afford(len(found) + len(pending) <= MOST_DERIVATIONS)
    return found


class Derivation:
    """Ends with a `value` or a `failure`. Its first choices give `outcomes`; later ones, the least possible.

    `seen_probability` leaves out the outcomes of discarding and of noise, which `probability` counts.
    """

    def __init__(self, program, outcomes, steps_left):
        self.defs = dict(program.defs)
        self.forced = outcomes
        self.steps_left = steps_left
        self.depth = 0
        self.outcomes = ()
        self.alternatives = []
        self.probability = self.seen_probability = 1.0
        self.store = Store(self.choose)
        self.setting = Setting()
        self.output = []
        self.warnings = set()
        self.value = self.failure = None
        self.finished = True
        try:
            self.value = self.evaluate(call(program.main, *map(Value, program.arguments)))
        except Failure as failure:
            (self.failure,) = failure.args
        except Unlikely:
            self.finished = False

    def evaluate(self, term):
        """The value of a closed ground term. The loop takes the rules whose last premise gives their result."""
        self.depth += 1
        arguments = []  # the paper's P1 ... Pm
        while not isinstance(term, Value):  # en, eVar
            self.steps_left -= 1
            afford(self.steps_left > 0 and self.depth < MOST_DEPTH)
            match term:
                case Form("call", (function, argument)):
                    term, arguments = function, [argument, *arguments]
                case Binder("lambda", tuple(pattern), (), body):
                    term, arguments = given(body, pattern, self.evaluate(arguments[0])), arguments[1:]
                case Binder("lambda", name, (), body):  # eβ
                    term, arguments = substitute(body, name, arguments[0]), arguments[1:]
                case Constant("Y" | "fix"):  # eY
                    term, arguments = arguments[0], [call("Y", arguments[0]), *arguments[1:]]
                case Binder("let", name, (bound,), body):
                    term = substitute(body, name, bound)
                case Defined(name):
                    term = self.defs[name]
                case Constant("if"):  # eif_l, eif_r
                    test, left, right = arguments
                    term, arguments = left if self.evaluate(test) == 0 else right, []
                case Form("when", (test, then, otherwise)):
                    term = then if self.evaluate(test) != 0 else otherwise
                case Form(";", (first, second)):  # e;
                    self.evaluate(first)
                    term = second
                case Form("while", (test, body)):  # ew0, ew1
                    term = Value(SKIP) if self.evaluate(test) == 0 else form(";", body, term)
                case Binder("val", name, (bound,), body):
                    term = given(body, name, self.evaluate(bound))
                case Binder(kind, name, parts, body):
                    term = Value(self.binder(kind, name, self.each(parts), body))
                case Form(kind, parts, detail):
                    term = Value(self.form(kind, parts, detail))
                case Constant(name):
                    term, arguments = Value(self.constant(name, arguments)), []
                case _:
                    raise TypeError(f"no rule for {term}")
        assert not arguments
        self.depth -= 1
        return term.value

    def each(self, terms):
        return [self.evaluate(term) for term in terms]

    def binder(self, kind, name, values, body):
        match kind, values:
            case "for", _:
                for item in data.counting(*values) if len(values) == 2 else values[0]:
                    self.steps_left -= 1
                    self.evaluate(given(body, name, item))
                return SKIP
            case "cnew", [first]:  # ecN
                scope = Scope([first])
                meaning = Value(Variable(scope, 0))
            case "array", [length, *first]:
                afford(length <= 1000)
                scope = Scope((first or [0]) * length)
                meaning = bind("lambda", Name("i"), form("element", Value(scope), Name("i")))
            case "qnew", [width]:  # eqN
                return self.with_register(name, width, body)
        result = self.evaluate(substitute(body, name, meaning))
        require(not isinstance(result, Variable) or result.scope is not scope, "escape")
        return result

    def with_register(self, name, width, body):
        register = new_register(width)
        if self.setting.is_unitary:
            self.play([Scratch(register.wires, is_last=False)])
        result = self.evaluate(substitute(body, name, Value(register)))
        if isinstance(result, Register) and register.scopes <= result.scopes:
            require(register.scopes != result.scopes and set(register.wires).isdisjoint(result.wires), "escape")
            afford(result.wires)  # whose an empty view of two registers is, the language leaves open
            result = Register(result.scopes - register.scopes, result.wires)
        if self.setting.is_unitary:
            self.play([Scratch(register.wires, is_last=True)])
        else:
            self.store.discard(register.wires)
        return result

    def form(self, kind, parts, detail):
        # Assignment and application take their right side first.
        match kind, self.each(reversed(parts) if kind in (":=", "<|") else parts):
            case ":=", [value, variable]:  # ecA
                variable.scope.contents[variable.index] = value
            case "<|", [circuit, register] if circuit.width == len(register.wires):  # eqA0
                self.play([self.setting.gates(circuit, register)])
            case "<|", _:  # eqA1
                self.warnings.add("wrong width")
            case "meas", [count, register]:  # eqM
                self.may_measure()
                if count > len(register.wires):
                    self.warnings.add("wraps")
                return self.store.measure(register.wires[: count % (len(register.wires) + 1)])
            case "!", [variable]:
                return self.strict("read", [variable])
            case "index", [variable]:  # `a[i]`, whose one part is the call `a i`
                return variable
            case "element", [scope, index]:
                require(index < len(scope.contents), "index")
                return Variable(scope, index)
            case "view", [register, *bounds]:
                chosen = wires_of(bounds, detail, len(register.wires))
                return Register(register.scopes, [register.wires[wire] for wire in chosen])
            case "place", [width, *bounds, circuit]:
                chosen = wires_of(bounds, detail, width)
                require(len(chosen) == circuit.width, "wires")
                return compound("place", width, circuit, detail=chosen)
            case "pauli", []:
                return circuits.pauli(detail)
            case "tuple", values:
                return built(tuple, values)
            case "list", values:
                return built(List, values)
            case "item", [items, index]:
                return data.item(items, index)
            case "slice", [items, start, stop]:
                return data.between(items, start, stop)
            case "sum", [items]:
                return data.total(items, detail)
            case "print", items:
                self.output.append(" ".join(map(printed, items)))
            case "fail", []:
                raise Failure(detail)
            case _:
                raise TypeError(f"no rule for {kind}")
        return SKIP

    def constant(self, name, arguments):
        match name, arguments:
            case "and", [left, right]:
                return int(self.evaluate(left) != 0 and self.evaluate(right) != 0)
            case "or", [left, right]:
                return int(self.evaluate(left) != 0 or self.evaluate(right) != 0)
            case "layer", [count, function]:
                return reduce(parallel, self.tabulate(function, self.evaluate(count)), circuits.idle(0))
            case "chain", [count, function]:
                links = self.evaluate(count)
                require(links >= 1, "empty chain")
                return reduce(series, self.tabulate(function, links))
            case "oracle" | "phase_oracle" | "permutation", [*widths, function]:
                widths = self.each(widths)
                afford(sum(widths) <= circuits.MOST_MATRIX_WIRES)
                return table(name, list(self.tabulate(function, 2 ** widths[0])), *widths[1:])
            case "tabulate", [count, function]:
                return built(List, self.tabulate(function, self.evaluate(count)))
            case "map", [function, items]:
                return built(List, (self.result(function, item) for item in self.evaluate(items)))
            case "filter", [function, items]:
                return List(item for item in self.evaluate(items) if self.result(function, item) != 0)
            case "fold", [function, start, items]:
                start, items = self.each([start, items])
                return reduce(lambda so_far, item: self.result(function, so_far, item), items, start)
            case "adjoint", [command]:
                return self.play(functors.undone(self.run_in(self.setting.recording(), command)))
            case "controlled", [controls, command]:
                self.run_in(self.setting.controlled_by(self.evaluate(controls)), command)
                return SKIP
            case "within", [outer, inner]:
                events = self.run_in(self.setting.recording(controls=()), outer)
                self.play(events)
                self.evaluate(inner)
                return self.play(functors.undone(events))
            case "circuit", [width, procedure]:
                register = new_register(self.evaluate(width))
                setting = Setting(own=register).recording()
                events = self.run_in(setting, call(procedure, Value(register)))
                return functors.as_circuit(events, register.wires)
        return self.strict(name, self.each(arguments))

    def run_in(self, setting, command):
        outer, self.setting = self.setting, setting
        self.evaluate(command)
        self.setting = outer
        return setting.events

    def result(self, function, *values):
        return self.evaluate(call(function, *map(Value, values)))

    def tabulate(self, function, count):
        return (self.result(function, index) for index in range(count))

    def strict(self, name, values):
        match name, values:
            case "skip", []:  # esk
                return SKIP
            case "succ", [number]:  # es
                return number + 1
            case "pred", [number]:  # ep
                require(number > 0, "pred 0")
                return number - 1
            case "read", [variable]:  # ecR
                return variable.scope.contents[variable.index]
            case _, [] if name in FIXED_GATES:  # eu1
                return FIXED_GATES[name]
            case "::", [first, second]:  # eu2
                return series(first, second)
            case "||", [upper, lower]:  # eu3
                return parallel(upper, lower)
            case "reverse", [circuit]:  # er1, er2, er3
                return circuits.reverse(circuits.only_gates(circuit))
            case "csize", [circuit]:  # ecsz
                return circuit.width
            case "rsize", [register]:  # ersz
                return len(register.wires)
            case "pi", []:
                return math.pi
            case "not", [number]:
                return int(number == 0)
            case _ if name in TURNING_GATES:
                return circuits.gate(TURNING_GATES[name][2](*values))
            case "control", [circuit]:
                return circuits.under(1, circuits.only_gates(circuit))
            case "controls", [count, circuit]:
                return circuits.under(count, circuits.only_gates(circuit))
            case "rotation", [angle, product]:
                return circuits.rotation_about(angle, product)
            case "unitary", [rows]:
                return circuits.from_rows(rows)
            case "prepare", [amplitudes]:
                return circuits.preparing(amplitudes)
            case _ if name in channels.NAMED:
                return channels.named(name, values)
            case "kraus", [matrices]:
                return channels.from_matrices(matrices)
            case "idle", [width]:
                return circuits.idle(width)
            case "copies", [count, circuit]:
                return reduce(parallel, (circuit for _ in range(count)), circuits.idle(0))
            case "repeat", [count, circuit]:
                return reduce(series, (circuit for _ in range(count)), circuits.idle(circuit.width))
            case "qft", [width]:
                return circuits.fourier(width)
            case "++", [Register() as first, second]:
                require(set(first.wires).isdisjoint(second.wires), "joined twice")
                return Register(first.scopes | second.scopes, first.wires + second.wires)
            case "measure", [register]:
                self.may_measure()
                return self.store.measure(register.wires)
            case "measure_pauli", [product, register]:
                self.may_measure()
                require(circuits.is_pauli_product(product), "not a Pauli product")
                require(product.width == len(register.wires), "product's width")
                return self.store.measure_pauli(product, register.wires)
            case "reset", [register]:
                self.may_measure()
                for wire in register.wires:
                    if self.store.measure([wire]):
                        self.store.apply(FIXED_GATES["Not"], [wire])
                return SKIP
            case "dump", [_]:
                self.output.append(ANY_TEXT)
                return SKIP
            case "chance", [probability]:
                require(0 <= probability <= 1, "not a probability")
                afford(not 0 < probability <= NOISE)
                return self.choose(np.array([1 - probability, probability]))
            case "uniform", [count]:
                require(count > 0, "uniform 0")
                afford(count <= MOST_DERIVATIONS)
                return self.choose(np.full(count, 1 / count))
            case _ if name in data.FUNCTIONS:
                return data.FUNCTIONS[name](*values)
        return numbers.calculate(name, values)

    def play(self, events):
        for event in events:
            self.steps_left -= 1
            match event:
                case _ if self.setting.events is not None:
                    self.setting.events.append(event)
                case Gates(circuit, qubits):
                    self.steps_left -= 2 * circuit.size
                    self.store.apply(circuit, qubits)
                case Scratch(qubits, is_last=True):
                    self.store.release(qubits)

    def may_measure(self):
        require(not self.setting.is_unitary, "measures")

    def choose(self, chances, seen=True):
        """The outcome that this derivation follows."""
        afford(not np.any((chances > NOISE) & (chances < CLEARLY_POSSIBLE)))
        if len(self.outcomes) < len(self.forced):
            outcome = self.forced[len(self.outcomes)]
        else:
            outcome, *others = np.flatnonzero(chances > NOISE).tolist()
            self.alternatives += [(*self.outcomes, other) for other in others]
        self.outcomes += (outcome,)
        self.probability *= chances[outcome]
        self.seen_probability *= chances[outcome] if seen else 1
        if self.probability < LEAST_PROBABILITY:
            raise Unlikely
        return outcome


def given(body, pattern, value):
    for name, part in data.matched(pattern, value):
        body = substitute(body, name, Value(part))
    return body


def new_register(width):
    afford(width <= circuits.MOST_WIRES)
    return Register(frozenset([Scope([])]), [Qubit() for _ in range(width)])


def table(name, results, outputs=0):
    if name == "phase_oracle":
        return circuits.gate(np.diag([-1 if result else 1 for result in results]))
    if name == "permutation":
        require(sorted(results) == list(range(len(results))), "not a bijection")
        return circuits.permutation(results)
    require(max(results) < 2**outputs, "oracle too wide")
    return circuits.permutation([x << outputs | y ^ fx for x, fx in enumerate(results) for y in range(2**outputs)])


def wires_of(bounds, spans, width):
    wires, bounds = [], iter(bounds)
    for count in spans:
        start = next(bounds)
        stop = next(bounds) if count == 2 else start + 1
        if stop < start or stop == start > width or stop > start + 100:
            raise NoVerdict
        wires += range(start, stop)
    require(all(wire < width for wire in wires) and len(set(wires)) == len(wires), "wires")
    return wires
