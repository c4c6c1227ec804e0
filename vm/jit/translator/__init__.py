"""From the dialect to LLVM's text, in one pass over Python's syntax tree.

numba's own typing and lowering take far longer, and leave LLVM more to do. Only a first run imports this.
"""
