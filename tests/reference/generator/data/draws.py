"""Tiny programs whose result shows how often, and in which order, `chance` and `uniform` were drawn."""

from ...terms import Name, bind, call, form, function_of, sequence
from ..stage import ONE, ZERO, Stage, dropped


class Draws(Stage):
    def whole(self):
        result = Name("result")
        return self.program(
            bind("val", result, (self.use(), self.pick(0, self.draw())), sequence(form("print", result), result))
        )

    def draw(self):
        """Some are closed, so that they look as if they could be kept."""
        return self.pick(
            call("chance", 0.25),
            call("chance", call("/", call("real", ONE), 3.0)),
            call("uniform", self.pick(2, 3, 4, 5)),
            call("uniform", call("+", ONE, 1)),
        )

    def drawn_part(self):
        draw = self.draw()
        return self.pick(draw, draw, call("+", draw, 1), call("fst", (draw, 0)), call("sum", [1, draw]))

    def use(self):
        draw, a, b = self.drawn_part(), self.fresh("a"), self.fresh("b")
        match self.pick("twice", "twice", "never", "second", "unused", "loop", "loop", "pattern", "cells"):
            case "twice":
                return self.by_name(draw, 1, lambda p, q: self.in_turn([p, self.pick(p, self.hidden(p)), q]))
            case "never":
                return self.by_name(draw, 1, lambda p, q: self.in_turn([self.skipped(p), q]))
            case "second":
                return self.by_name(draw, self.draw(), lambda p, q: self.in_turn([q, p]))
            case "unused":
                # Only the run's probability shows it.
                return self.pick(sequence(dropped(draw), 1), call("snd", (draw, 1)), call("length", [draw]))
            case "loop":
                each = function_of([a], draw)
                return self.pick(
                    call("tabulate", 2, each),
                    call(self.pick("map", "filter"), each, [ZERO, ONE]),
                    call("fold", function_of([a, b], call("+", call("*", a, 5), call("+", b, b))), draw, [draw]),
                    bind(
                        "cnew",
                        a,
                        [],
                        sequence(self.twice(form(":=", a, call("++", form("!", a), [draw]))), form("!", a)),
                    ),
                )
            case "pattern":
                return self.called([(a, b)], self.in_turn([a, b, a]), [(draw, ONE)], spare=[(0, 0)], recursive=0)
        return bind("array", a, 2, draw, (form("!", call(a, 0)), form("!", call(a, 1))))

    def twice(self, command):
        return bind("for", self.fresh("i"), 0, call("+", ONE, 1), command)
