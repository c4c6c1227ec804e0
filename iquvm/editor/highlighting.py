"""A Pygments lexer for IQu, for the REPL, notebooks and documentation."""

from __future__ import annotations

from pygments.lexer import RegexLexer, bygroups
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text, Whitespace

from . import patterns


class IQuLexer(RegexLexer):
    name = "IQu"
    aliases = ["iqu"]
    filenames = ["*.iqu"]
    mimetypes = ["text/x-iqu"]

    tokens = {
        "root": [
            (r"\s+", Whitespace),
            (patterns.SHEBANG, Comment.Hashbang),
            (patterns.LINE_COMMENT, Comment.Single),
            (patterns.BLOCK_COMMENT, Comment.Multiline),
            (patterns.STRING, String),
            (patterns.DEFINITION, bygroups(Keyword, Whitespace, Name.Function)),
            (patterns.WORD_OPERATOR, Operator.Word),
            (patterns.KEYWORD, Keyword),
            (patterns.TYPE, Keyword.Type),
            (patterns.GATE, Name.Constant),
            (patterns.FUNCTION, Name.Builtin),
            (patterns.REAL, Number.Float),
            (patterns.NATURAL, Number.Integer),
            (patterns.NAME, Name),
            (patterns.OPERATOR, Operator),
            (patterns.PUNCTUATION, Punctuation),
            (r".", Text),
        ]
    }
