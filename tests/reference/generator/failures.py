"""Programs with several terms that would fail, each in its own way. Only the first that runs may do so."""

from ..numbers import Int
from ..terms import Name, bind, call, form, function_of, sequence, view
from .stage import ONE, ZERO, Stage


class Failures(Stage):
    def whole(self):
        return self.program(*(form("print", each) for each in (self.survivor(), self.race())))

    def failing(self):
        """An operation that fails, with nothing else in it that could."""
        zero, one = self.pick((ZERO, ONE), (ZERO, ONE), (0, 1))
        local = Name("local")
        return self.pick(
            call("pred", zero),
            call("-", zero, one),
            call("/", one, zero),
            call("%", one, zero),
            call("floor", call("negate", 1.5)),
            call("<", call(self.pick("sqrt", "sqrt", "ln", "asin", "acos"), call("negate", 1.5)), 1.0),
            call("csize", call("::", "H", "CNOT")),
            bind("array", local, 1, form("!", call(local, one))),
            bind("qnew", local, 1, call("rsize", view(local, one))),
            self.pick(form("!", bind("cnew", local, 0, local)), call("rsize", bind("qnew", local, 1, local))),
        )

    def doomed(self):
        return form("fail", detail=self.fresh("why").name)

    def endless(self):
        itself = Name("itself")
        if self.chance(0.7):
            return sequence(form("while", ONE, "skip"), 0)
        return call("Y", bind("lambda", itself, itself))

    def showing(self):
        """A register this wide belongs to the engine."""
        wide = Name("wide")
        return self.pick(form("print", 1), *[bind("qnew", wide, 11, call("reset", wide))] * 2)

    def survivor(self):
        """The failing term never runs. Beside it may be a costly one that does."""
        suspect = self.doomed() if self.chance(0.7) else self.failing()
        costly = self.pick(1, sequence(bind("for", Name("i"), 0, ONE, "skip"), 1))
        return self.by_name(suspect, costly, lambda p, q: self.in_turn([self.skipped(p), q][: self.pick(1, 2)]))

    def race(self):
        """The rival shows or fails just before the suspect is needed."""
        if self.chance(0.15):
            suspect, rival = self.endless(), self.pick(self.doomed(), sequence(self.showing(), self.doomed()))
        else:
            suspect, rival = self.doomed(), sequence(form("print", 1), 1) if self.chance(0.1) else self.failing()

        def body(p, q):
            return self.in_turn([self.hidden(q) if self.chance(0.35) else q, p])

        return self.by_name(suspect, rival, body)


class DataFailures(Failures):
    def failing(self):
        zero, one = self.pick((ZERO, ONE), (ZERO, ONE), (0, 1))
        below_zero = self.pick(call("-", call("int", zero), call("int", one)), call("negate", Int(1)))
        return self.pick(
            form("item", [zero], one),
            call("length", form("slice", [zero], zero, call("+", one, 1))),
            call("length", call("update", [zero], one, one)),
            call("length", call("zip", [zero], [zero, one])),
            call("nat", below_zero),
            call("==", call("pow", call("int", one), below_zero), Int(0)),
            *(call("==", call(sign, below_zero, call("int", zero)), Int(0)) for sign in "/%"),
            call("chance", call("real", below_zero)),
            call("uniform", self.pick(zero, 0, 0)),
        )

    def doomed(self):
        """It may be a part that is built and then not used."""
        doomed, a, b = super().doomed(), self.fresh("a"), self.fresh("b")
        return self.pick(
            *[doomed] * 5,
            call("fst", (1, doomed)),
            call("length", [doomed]),
            form("item", [1, doomed], 0),
            bind("val", (a, Name("_")), (ONE, doomed), a),
            call(function_of([(a, b)], 1), (doomed, 1)),
            call("length", call("map", function_of([a], doomed), [1])),
            call("fold", function_of([a, b], b), doomed, [self.pick(1, super().doomed())]),
        )
