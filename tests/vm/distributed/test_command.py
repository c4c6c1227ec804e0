"""`--distributed` as users start it. Most jobs run without numba, which would take longer to load than they do."""

import json
import os
import signal
import sys

import pytest

from ...cli.programs import WARNS_THEN_SPINS
from ...cli.test_signals import ENDINGS, either_signal
from .cases import ENDLESS, TANGLED
from .launching import OPEN_MPI, distributed, finish, job, launch, needs_mpi

pytestmark = needs_mpi

PLAIN = "--jit", "never"


def errors(outcome):
    return [line for line in outcome.err.splitlines() if "error" in line.lower()]


def test_a_64_mib_state_runs_on_4_ranks_under_40m(cli, tmp_path):
    source, bytecode = tmp_path / "wide.iqu", tmp_path / "wide.iqub"
    source.write_text("def main n = qnew r[n] in r <| copies n (Ry 1.0); r[0, n - 1] <| CNOT; r <| qft n; meas^6 r")
    assert cli("compile", source).status == 0
    words = "exec", bytecode, 22, "--shots", 500, "--json", "--method", "dense"
    assert cli(*words, "--max-memory", "40M").status == 4
    many = launch(4, distributed(*words, "--max-memory", "40M", "--plot", tmp_path / "out.svg"))
    assert (many.status, errors(many)) == (0, [])
    assert many.out == cli(*words, "--seed", json.loads(many.out)["seed"]).out
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.svg", "wide.iqu", "wide.iqub"]


@pytest.mark.parametrize("ranks", [1, 2])
def test_standard_input_is_read_and_all_is_said_once(cli, ranks):
    text = "\\c. " + TANGLED + "print 7; r[0] <| c; r <| idle (1 + meas^1 r); print 8; meas^3 r"
    words = "run", "-", "H", "--seed", 3, *PLAIN
    many = launch(ranks, distributed(*words), stdin=text)
    assert many == cli(*words, stdin=text)
    assert many.out.startswith("7\n8\n") and "W0520" in many.err


def test_json_that_only_the_first_rank_can_read(cli):
    program = "def main gates = qnew r[2] in (for (i, g) in gates do r[i] <| g); measure r"
    data = f'[[0, "Y"], [1, "{"X :: " * 2000}H"]]'
    words = "run", "-e", program, "@-", "--exact", *PLAIN
    many = launch(2, distributed(*words), stdin=data)
    assert many == cli(*words, stdin=data) and many.status == 0


@pytest.mark.parametrize(("last", "status"), [(0.6, 0), (0.7, 3)])
def test_a_noise_model_that_only_the_first_rank_can_read(cli, tmp_path, last, status):
    damping = {"name": "kraus", "qubits": [0], "params": [[[1, 0], [0, 0.8]], [[0, last], [0, 0]]]}
    error = {"type": "qerror", "operations": ["ry"], "instructions": [[damping]], "probabilities": [1]}
    (path := tmp_path / "model.json").write_text(text := json.dumps({"errors": [error]}))
    words = "run", "-e", "qnew r[2] in r <| Ry 2 || Id :: CNOT; measure r", "--shots", 200, "--seed", 1, *PLAIN
    many, one = launch(2, distributed(*words, "--noise", "/dev/stdin"), stdin=text), cli(*words, "--noise", path)
    assert (many.status, many.out, errors(many)) == (status, one.out, errors(one))


def test_an_error_on_all_ranks_comes_once_and_after_what_was_printed(cli):
    words = "run", "-e", 'for i in 0..3000 do print i; fail "no more"', *PLAIN
    many = launch(4, distributed(*words))
    assert many == cli(*words)
    assert many.status == 1 and many.out.endswith("2999\n")


@pytest.mark.parametrize(("words", "status"), [(["-e", "1 +"], 3), (["-e", "1", "--shot", "2"], 2)])
def test_a_refusal_before_the_run_comes_once(cli, words, status):
    many = launch(2, distributed("run", *words))
    assert many == cli("run", *words) and many.status == status


def test_three_ranks_are_refused():
    outcome = launch(3, distributed("run", "-e", "1"))
    assert (outcome.status, outcome.out, len(errors(outcome))) == (2, "", 1)
    assert "power of two" in outcome.err and "use 2 or 4" in outcome.err


def test_a_missing_extra_is_named_once():
    program = "import sys; sys.modules['mpi4py'] = None; from iquvm.__main__ import main; main()"
    outcome = launch(2, [sys.executable, "-P", "-c", program, "run", "-e", "1", "--distributed"])
    assert (outcome.status, len(errors(outcome))) == (2, 1) and ".[mpi]" in outcome.err


def test_a_missing_library_is_named(cli_process, tmp_path):
    outcome = cli_process("run", "-e", "1", "--distributed", env={"MPI4PY_LIBMPI": str(tmp_path / "libmpi.so")})
    assert outcome.status == 2 and "cannot start MPI" in outcome.err


def test_the_launcher_of_another_library_is_noticed(cli_process):
    outcome = cli_process("run", "-e", "1", "--distributed", env={"OMPI_COMM_WORLD_SIZE": "4"})
    assert outcome.status == 2 and "4 ranks were started" in outcome.err


def with_pids(folder, words, redirection=""):
    """Each rank first writes its process id to a file named after the rank."""
    return ["sh", "-c", f'echo $$ > "$0/$PMI_RANK$OMPI_COMM_WORLD_RANK"; exec "$@" {redirection}', folder, *words]


def send(number, whom, process, folder):
    os.kill(process.pid if whom == "mpiexec" else int((folder / whom).read_text()), number)


def assert_was_stopped(outcome, whom, number):
    assert not errors(outcome)
    if OPEN_MPI and whom == "mpiexec":
        # It passes on nothing that the ranks say from then on, and has an exit status of its own.
        assert outcome.status != 0
    else:
        status, word = ENDINGS[number]
        assert outcome.status == status and outcome.err.count(word) == 1


@either_signal
@pytest.mark.parametrize(("whom", "jit"), [("mpiexec", "always"), ("1", "never")])
def test_a_signal_ends_the_job(tmp_path, whom, jit, number):
    """With numba loaded the ranks are slow to exit, and the launcher must not kill them meanwhile."""
    with job(2, with_pids(tmp_path, distributed("run", "-e", ENDLESS, "--jit", jit))) as process:
        assert process.stdout.readline() == "1\n"
        send(number, whom, process, tmp_path)
        outcome = finish(process)
    assert_was_stopped(outcome, whom, number)
    assert all(line.startswith("[mpiexec") for line in outcome.out.splitlines())


@either_signal
@pytest.mark.parametrize("whom", ["mpiexec", "0", "1"])
def test_a_stopped_job_prints_what_is_known(tmp_path, whom, number):
    """The ranks write the result to a file themselves, as the manual advises for Open MPI."""
    words = distributed("run", "-e", WARNS_THEN_SPINS, 2, "--exact", *PLAIN)
    with job(2, with_pids(tmp_path, words, '>> "$0/result"')) as process:
        assert process.stderr.readline().startswith("warning")
        send(number, whom, process, tmp_path)
        outcome = finish(process)
    assert_was_stopped(outcome, whom, number)
    assert "unresolved" in (tmp_path / "result").read_text()


def test_a_rank_that_fails_before_it_joins_the_run_ends_the_job():
    program = "from iquvm import __main__; from iquvm.cli import cluster; "
    program += "cluster.Order.follow = lambda order: open('/'); __main__.main()"
    outcome = launch(2, [sys.executable, "-P", "-c", program, "run", "-e", "1", "--distributed", *PLAIN])
    assert (outcome.status, outcome.out, len(errors(outcome))) == (2, "", 1)


def test_a_killed_rank_ends_the_job(tmp_path):
    text = TANGLED + "print 1; while 1 do (r <| copies 18 H; reset r)"
    with job(2, with_pids(tmp_path, distributed("run", "-e", text, *PLAIN))) as process:
        assert process.stdout.readline() == "1\n"
        os.kill(int((tmp_path / "1").read_text()), signal.SIGKILL)
        outcome = finish(process)
    assert outcome.status != 0 and "Traceback" not in outcome.err


WALK = """qnew r[2] in cnew xs := {} in
    for i in 0..ROUNDS do (r[0] <| Ry 1; xs := !xs ++ {int (measure r[0]) - int (uniform 2)});
    (sum !xs, {0.5 * real (chance 0.3)}, measure r)"""


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (WALK.replace("ROUNDS", "12"), ["--shots", 300, "--mean"]),
        (WALK.replace("ROUNDS", "2"), ["--exact", "--mean", "--json"]),
        (WALK.replace("ROUNDS", "3").replace("r[2]", "r[18]"), ["--json"]),
        ("tabulate 9 (\\i. (-1, when chance 0.5 then H else T))", ["--shots", 40, "--json"]),
    ],
)
def test_data_and_chance_come_out_as_in_one_process(cli, text, options):
    words = "run", "-e", text, *options, "--seed", 3, *PLAIN
    many = launch(2, distributed(*words))
    assert many == cli(*words) and many.status == 0


def test_stats_count_the_shots_of_every_rank(cli):
    program = "cnew n := 0 in (for i in 0..40 do n := 2 * !n + chance 0.5); qnew r[1 + (!n % 64 == 0)] in measure r"
    words = "run", "-e", program, "--shots", 300, "--seed", 1, "--stats", *PLAIN
    many = launch(2, distributed(*words))
    assert many == cli(*words) and "amplitudes: 4" in many.err
