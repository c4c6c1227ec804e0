"""One small function to compile, since the VM's loop is slow to."""

from numba.core import event

from iquvm.vm.jit.tiers import Tier

MARK = 0x1234567


def unmark(number):
    return number ^ MARK


def compiles(_=None):
    """Checks what the code gives, and says whether it had to be compiled."""
    with event.install_recorder("numba:compile") as recorder:
        function = Tier("test", "a test", "jit/tiers.py").compile(unmark, "int64(int64)", _nrt=False)
    assert function(42 ^ MARK) == 42
    return bool(recorder.buffer)
