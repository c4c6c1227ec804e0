"""The check that a term's export is refused, for the right reason and at the right place."""

import re


def assert_refused(cli, term, status, words, underlined, *flags):
    outcome = cli("export", "-e", term.replace(" in ", " in\n"), *flags)
    assert (outcome.status, outcome.out) == (status, "")
    assert words in outcome.err
    line, marks = re.search(r"\| (.*)\n *\| ( *\^+)", outcome.err).groups()
    assert line[marks.index("^") :].startswith(underlined)
