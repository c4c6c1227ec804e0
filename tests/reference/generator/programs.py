"""Whole programs of each kind, from a `random.Random`."""

from ..data import List
from ..numbers import Int
from ..terms import Defined, Program, bind, call, form, sequence
from .branching import Experiment
from .context import Context
from .control import observing, recursive_function, rounds
from .data.draws import Draws
from .data.sharing import Lists, Twins
from .data.tuples import Tuples
from .failures import DataFailures, Failures
from .interference import Interference
from .loops import Loops
from .noise import Noise, NoiseFailures
from .passing import Calls
from .registers.failures import Misuse, RegisterFailures
from .registers.meetings import Meetings
from .registers.procedures import Procedures
from .types import CMD, CVAR, INT, NAT, REAL, arrows, circ, list_of, qvar, tuple_of, var

NUMBER_ARGUMENTS = [(number, NAT) for number in (0, 1, 2, 3, 6, 2**31, 2**62 - 1, 2**64)] + [(0.75, REAL)]
DATA_ARGUMENTS = [
    *((Int(number), INT) for number in (-1, 4, -(2**62), 1 - 2**62, -(2**70))),
    (List(), list_of(REAL)),
    (List([3, 0, 2**62]), list_of(NAT)),
    (List([(0, -1.5), (1, 0.25)]), list_of(tuple_of(NAT, REAL))),
    ((Int(-2), List([List([1]), List()])), tuple_of(INT, list_of(list_of(NAT)))),
]


def start(random, **topics):
    # The optimiser does most where a program does little, so some programs never print or assign.
    effects = {"printing": random.choice([0, 0.3, 1]), "assigning": random.choice([0.05, 1, 1])}
    topics = {
        "classical": 1,
        **effects,
        "large": random.choice([0, 1, 4]),
        "faults": random.choice([0, 0, 0, 1]),
        **topics,
    }
    return Context.start(random, random.choice([6, 12, 25, 40]), **topics)


def definitions(c):
    """Some defs, plain, recursive or mutually recursive, and the context in which they are known."""
    defs = []
    for _ in range(c.pick(0, 0, 1, 2, 3)):
        # A def has no variable or register but those that it is given.
        given = c.pick([], [], [CVAR], [qvar(1)] if c.quantum else [])
        inner = c
        for type in given:
            _, inner = inner.declare(type)
        parameters = given + [inner.any_type() for _ in range(c.pick(0, 1, 2))]
        result = c.pick(NAT, NAT, CMD, c.ground_type())
        type = arrows(parameters, result)
        first, second = Defined(f"def{len(defs)}"), Defined(f"def{len(defs) + 1}")
        calls = c.pick({}, {first: first}, {first: second, second: first})
        if calls:
            defs += [
                (name.name, recursive_function(c.scaled(0.6), callee, parameters, result))
                for name, callee in calls.items()
            ]
            c = c.knowing(call(first, rounds(c.scaled(0))), type)
        else:
            defs.append((first.name, c.term(type)))
            c = c.knowing(first, type)
    c.random.shuffle(defs)
    return tuple(defs), c


def program_of(c, type, registers=(), widths_fit=True):
    """`main` may take data, which the optimiser cannot know, and has variables and registers to work on."""
    defs, c = definitions(c)
    arguments = [c.pick(*NUMBER_ARGUMENTS, *DATA_ARGUMENTS * c.has_data) for _ in range(c.pick(0, 1, 2))]
    parameters = []
    for _, its_type in arguments:
        name, c = c.pattern(its_type)
        parameters.append((name, its_type))
    variables = [CVAR] * c.pick(1, 2) + ([var(c.data_type())] if c.has_data else [])
    main = in_scopes(c, type, variables + [qvar(width) for width in registers])
    for name, its_type in reversed(parameters):
        main = bind("lambda", name, main, spelling=str(its_type))
    return Program(main, defs, tuple(value for value, _ in arguments), widths_fit)


def in_scopes(c, type, scopes):
    if not scopes:
        return sequence(*(c.term(CMD) for _ in range(c.pick(0, 1, 2))), c.term(type, 1))
    name, inner = c.declare(scopes[0])
    body = in_scopes(inner, type, scopes[1:])
    if scopes[0] == CVAR:
        return bind("cnew", name, c.pick(0, 1, 5), observing(inner, body, type, form("!", name)))
    if scopes[0].name == "Var":
        return bind("cnew", name, c.small(*scopes[0].parts), observing(inner, body, type, form("!", name), False))
    width = scopes[0].width
    turn = form("<|", form("view", name, c.random.randrange(width), detail=(1,)), c.pick("H", call("Ry", 1.2)))
    return bind("qnew", name, width, observing(inner, sequence(turn, body), type, call("measure", name)))


def classical(random):
    return program_of(start(random), random.choice([NAT, NAT, NAT, REAL, CMD]))


def passing(random):
    return Calls(Context.start(random, 0)).program()


def interference(random):
    return Interference(random).whole()


def failures(random):
    return Failures(random).whole()


def loops(random):
    return Loops(random).whole()


def circuit(random):
    widths = random.choice([0, 0, 0, 0, 1])
    c = start(random, circuits=2, registers=0.1, widths=widths)
    return program_of(c, circ(random.randint(0, 4)), widths_fit=not widths)


def quantum(random):
    widths = random.choice([0, 0, 0, 0, 1])
    c = start(random, circuits=1, registers=1, widths=widths).scaled(0.6)
    registers = c.pick([1], [2], [3], [2, 1], [4], [11], [12], [2, 11], [11, 5], [11, 11])
    return program_of(c, c.pick(NAT, NAT, NAT, NAT, REAL, CMD, circ(1)), registers, not widths)


def branching(random):
    c = Context.start(random, 5, classical=1, assigning=1, circuits=2, large=0.5, faults=random.choice([0] * 9 + [1]))
    width = c.pick(1, 2, 3, 4, 5, 10, 11, 11, 12)
    return Program(Experiment(c, width, coins=c.pick(2, 3, 4, 4)).program(), widths_fit=True)


def data(random):
    gates = random.choice([0, 0, 1])
    c = start(random, has_data=True, circuits=gates, registers=gates / 2, drawing=random.choice([0, 0.3, 1]))
    registers = c.pick([], [1], [2], [11]) if gates else []
    return program_of(c.scaled(0.6), c.pick(c.data_type(), c.data_type(), c.data_type(), NAT, CMD), registers)


def data_failures(random):
    return DataFailures(random).whole()


def draws(random):
    return Draws(random).whole()


def lists(random):
    return Lists(random).whole()


def tuples(random):
    return Tuples(random).whole()


def twins(random):
    return Twins(random).whole()


def functors(random):
    c = start(random, circuits=1, registers=1, functors=3, drawing=0.3, has_data=random.random() < 0.3).scaled(0.6)
    registers = c.pick([1, 1], [2, 1], [2, 2, 1], [3, 2], [6, 5], [11, 2], [1, 10])
    return program_of(c, c.pick(NAT, NAT, NAT, circ(2)), registers)


def procedures(random):
    return Procedures(random).whole()


def meetings(random):
    return Meetings(random).whole()


def functor_failures(random):
    return Misuse(random).whole()


def register_failures(random):
    return RegisterFailures(random).whole()


def noise(random):
    return Noise(random).whole()


def noise_failures(random):
    return NoiseFailures(random).whole()


KINDS = {
    each.__name__: each
    for each in (
        *(interference, failures, loops, passing, classical, circuit, quantum, branching),
        *(data, data_failures, draws, lists, tuples, twins),
        *(functors, procedures, meetings, functor_failures, register_failures),
        *(noise, noise_failures),
    )
}
