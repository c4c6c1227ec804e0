"""The words and symbols of IQu. The lexer and the editors' grammars all come from here."""

KEYWORDS = (
    *("import", "def", "let", "rec", "val", "cnew", "qnew", "in"),
    *("while", "for", "do", "when", "then", "else", "print", "fail", "meas", "place", "and", "or", "not"),
)
# The one name that a string may follow. It is not reserved.
PAULI = "pauli"
TYPE_NAMES = ("Nat", "Int", "Real", "List", "Var", "cVar", "qVar", "cmd", "circ")

OR, AND, NOT, COMPARISON, SERIES, PARALLEL, JOIN, SUM, PRODUCT, NEGATION = range(1, 11)
PRECEDENCE = {
    "or": OR,
    "and": AND,
    **dict.fromkeys(("==", "!=", "<", "<=", ">", ">="), COMPARISON),
    "::": SERIES,
    "||": PARALLEL,
    "++": JOIN,
    **dict.fromkeys("+-", SUM),
    **dict.fromkeys("*/%", PRODUCT),
}

OPERATORS = (*(operator for operator in PRECEDENCE if operator not in KEYWORDS), *":= <| -> .. \\ ! ^ =".split())
PUNCTUATION = tuple("()[]{},;:.")
SYNONYMS = {"λ": "\\", "◁": "<|", "∥": "||", "→": "->"}

NATURAL_PATTERN = r"0b[01]+|0x[0-9a-fA-F]+|[0-9]+"
REAL_PATTERN = r"[0-9]+(?:\.[0-9]+(?:[eE][+-]?[0-9]+)?|[eE][+-]?[0-9]+)"
