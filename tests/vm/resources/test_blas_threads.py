import pytest

from iquvm.vm.resources.blas_threads import _controls, one_blas_thread


@pytest.mark.skipif(not _controls(), reason="NumPy has another BLAS")
def test_the_count_comes_back_even_after_an_error():
    count, set_count = _controls()
    before = count()
    set_count(2)
    try:
        with pytest.raises(KeyboardInterrupt), one_blas_thread():
            inside = count()
            raise KeyboardInterrupt
        assert (inside, count()) == (1, 2)
    finally:
        set_count(before)
