def matrix_gate(*a):
    raise NotImplementedError
