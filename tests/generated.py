"""Files, or their ends, that are made from the source. IQUVM_UPDATE_SNAPSHOTS=1 rewrites them."""

import os


def check_up_to_date(path, expected, *, after=""):
    """`expected` is all that follows the mark `after`."""
    text = path.read_text("utf-8")
    start = text.index(after) + len(after)
    if os.environ.get("IQUVM_UPDATE_SNAPSHOTS"):
        path.write_text(text[:start] + expected, "utf-8")
    else:
        assert text[start:].splitlines() == expected.splitlines(), "run IQUVM_UPDATE_SNAPSHOTS=1 ./test -k up_to_date"
