"""The form in which the dense engine takes its gates.

Here a qubit is named by its bit in a basis index: wire `w` of `n` is bit `n - 1 - w`. Each gate is one row of an
int64 array, with the same row of a float64 array as its matrix.
"""

# Columns of a row. The gate acts where every bit of the mask CONTROLS is 1.
KIND, CONTROLS, TARGET, OTHER = range(4)
ROW_WORDS = 4

# m00, m01, m10, m11, each as its real and then its imaginary part.
MATRIX_REALS = 8

MATRIX = 0  # the matrix acts on bit TARGET
SWAP = 1  # bits TARGET and OTHER change places
PHASE = 2  # every amplitude is multiplied by m00
KINDS = 3
