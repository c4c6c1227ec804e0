"""The bytecode: its opcodes, its file format, and the verifier and disassembler."""
