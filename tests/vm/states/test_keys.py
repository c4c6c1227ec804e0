import random

import numpy as np
import pytest

from iquvm.vm.states import bits, keys


@pytest.mark.parametrize("rows", [0, 3, 50, 9000])
@pytest.mark.parametrize("width", [1, 30, 62, 63, 124, 125])
def test_bits_move_as_they_do_one_at_a_time(width, rows):
    rng = random.Random(width + rows)
    numbers = [rng.getrandbits(width) for _ in range(rows)]
    array = np.array(numbers, bits.outcome_type(width))
    as_keys = keys.keys_of(array, width)
    assert as_keys.shape == (rows, keys.words_for(width))
    assert keys.numbers_of(as_keys).tolist() == numbers
    for count in {1, width // 2 + 1, width}:
        places = rng.sample(range(width), count)
        picked = [sum((number >> bit & 1) << place for place, bit in enumerate(places)) for number in numbers[:50]]
        gathered = keys.gathered(as_keys, places)
        assert gathered.dtype == bits.outcome_type(count)
        assert gathered[:50].tolist() == picked == bits.gather(array, places)[:50].tolist()
        masked = [number & sum(1 << bit for bit in places) for number in numbers[:50]]
        assert bits.scatter(gathered, places)[:50].tolist() == masked
        assert keys.numbers_of(keys.scattered(keys.keys_of(gathered, count), places, width))[:50].tolist() == masked
