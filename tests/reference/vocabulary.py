"""The built-in names, operators and kinds of syntax node that the product has, and those that a program uses."""

from iquvm.compiler.builtins import NAMED, PRELUDE
from iquvm.compiler.report import Report
from iquvm.compiler.syntax import tree
from iquvm.compiler.syntax.parser import parse
from iquvm.compiler.syntax.traversal import parts
from iquvm.compiler.syntax.vocabulary import PRECEDENCE
from iquvm.vm.diagnostics.source import Source

NODES = {each for each in vars(tree).values() if isinstance(each, type) and issubclass(each, tree.Node)} - {tree.Node}
LANGUAGE = {*NAMED, *PRELUDE, *PRECEDENCE, *NODES, tree.Group, tree.Import}

EXEMPT = {
    tree.Hole: "stands only where a syntax error was",
    tree.Import: "a random program is one file",
    tree.Foreign: "comes only from importing OpenQASM, which is held against Qiskit",
}


def words_in(program):
    file = parse(Source("random.iqu", repr(program)), Report())
    # A name that the program binds is not the built-in one.
    own = {each.name for each in file.locals} | {each.binding.name for each in file.definitions}
    words = {use.name for use in file.uses} - own | set(map(type, file.imports))
    pending = [each.term for each in ([file.term] if file.term else file.definitions)]
    while pending:
        node = pending.pop()
        words.add(type(node))
        if isinstance(node, tree.Chain):
            words.update(link.operator for link in node.links)
        pending += [each.term for each in node.definitions] if isinstance(node, tree.Group) else parts(node)
    return words
