"""Small functions to compile, since the VM's loop is slow to."""

import random
from unittest import mock

from iquvm.vm.jit import backend
from iquvm.vm.jit.kinds import INT, kind_of
from iquvm.vm.jit.tiers import Tier

MARK = 0x1234567


def unmark(number):
    return number ^ MARK


def compiles(_=None):
    """Checks what the code gives, and says whether it had to be compiled."""
    with mock.patch.object(backend, "built", wraps=backend.built) as built:
        function = Tier("test", "a test", "jit/tiers.py").compile(unmark, INT)
    assert function(42 ^ MARK) == 42
    return built.called


def compiled(function, *arguments):
    name = f"test_{function.__name__}_{random.getrandbits(64)}"
    backend.built(name, function, list(map(kind_of, arguments)), is_part=False)
    return backend.as_function(name, backend.address_of(name))
