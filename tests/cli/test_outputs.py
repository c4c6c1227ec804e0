import os
import resource

import pytest

from iquvm.api.outputs import write_file


@pytest.fixture
def project(folder):
    (folder / "main.iqu").write_text('import "unused.iqu"\nimport "gates.qasm"\ndef main = 1')
    (folder / "unused.iqu").write_text("def two = 2")
    (folder / "gates.qasm").write_text('OPENQASM 2.0; include "more.inc";')
    (folder / "more.inc").write_text("gate flip a { U(pi, 0, pi) a; }")
    return folder


@pytest.mark.parametrize("target", ["main.iqu", "unused.iqu", "gates.qasm", "more.inc"])
@pytest.mark.parametrize("link", [os.link, os.symlink])
@pytest.mark.parametrize("words", [("compile", "main.iqu", "-o"), ("run", "main.iqu", "--exact", "--plot")])
def test_an_output_never_overwrites_an_input(cli, project, target, link, words):
    before = (project / target).read_bytes()
    link(target, "out")
    assert (cli(*words, "out").status, cli(*words, f"./{target}").status) == (2, 2)
    assert (project / target).read_bytes() == (project / "out").read_bytes() == before


def test_bytecode_and_argument_files_are_inputs_too(cli, folder):
    (folder / "argument").write_text("1")
    cli("compile", "-", "-o", "program", stdin="succ")
    for name in "program", "argument":
        assert "E1013" in cli("exec", "program", "@argument", "--exact", "--plot", name).err


def test_the_same_source_gives_the_same_bytes_by_any_path(cli, project):
    (project / "unused.iqu").write_text("def wide n = qft (n + 1)")
    (project / "main.iqu").write_text('import "unused.iqu"\nimport "gates.qasm"\ndef main n = wide n || flip')
    cli("compile", "main.iqu", "-O0")
    cli("compile", project / "main.iqu", "-O0", "-o", "again.iqub")
    assert (project / "main.iqub").read_bytes() == (project / "again.iqub").read_bytes()


def test_a_full_disk_leaves_the_old_file_whole(cli_process, folder):
    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    (folder / "out.iqub").write_text("old")
    quiet = {"PYTHONDONTWRITEBYTECODE": "1"}
    outcome = cli_process("compile", "-", "-o", "out.iqub", stdin="1", env=quiet, preexec_fn=fill_disk)
    assert outcome.status == 2
    assert "cannot write out.iqub" in outcome.err
    assert [(path.name, path.read_text()) for path in folder.iterdir()] == [("out.iqub", "old")]


def test_an_interrupt_leaves_the_old_file_whole(folder):
    def interrupted():
        yield b"new"
        raise KeyboardInterrupt

    (folder / "out").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_file("out", interrupted())
    assert [(path.name, path.read_text()) for path in folder.iterdir()] == [("out", "old")]


def test_a_link_is_followed_and_permissions_are_kept(folder):
    (folder / "real").touch(0o600)
    (folder / "link").symlink_to("real")
    write_file("link", [b"new"])
    assert (folder / "link").is_symlink()
    assert ((folder / "real").read_text(), (folder / "real").stat().st_mode & 0o777) == ("new", 0o600)


def test_a_pipe_is_written_in_place(folder):
    os.mkfifo("pipe")
    with open(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_file("pipe", [b"new"])
        assert reader.read() == b"new"
