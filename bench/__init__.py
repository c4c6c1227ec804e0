"""The benchmarks. From a checkout, `python -m bench [SUITE...]` runs the suites, and `pytest bench` the small cases.

To add a suite, put a module in `bench/suites/`. The file's name is the suite's name, and the first line of its
docstring is its help. It defines

    def run(settings: bench.report.Settings) -> bench.report.Report

and imports what is heavy or optional inside `run`. A report has named tables and plots, and any data for the JSON.
With `--docs`, a table called NAME replaces what stands between `<!-- bench: NAME -->` and `<!-- end -->` in README.md
and docs/*.md, and a plot called NAME becomes docs/images/NAME.svg. `bench.timing` times a call, and runs work in a
process of its own.

To add pytest-benchmark cases, put a `test_*.py` beside this file.
"""
