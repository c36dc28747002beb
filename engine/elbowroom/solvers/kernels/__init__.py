"""What all compiled code shares. A kernel is a function that numba compiles to machine code.

- `jit.py` has the decorators that make a kernel, and the rules that every kernel must keep.
- `compiler.py` hands them to numba.
- `modes.py` lets small searches go on before anything is compiled.
- `cache.py` keeps compiled kernels on disk, so that only the first process pays for compiling them.
- `heap.py` keeps the best plans that a kernel has met, each once.
- `relabelling.py` lets that heap count plans as one if they differ only by swaps of identical agents.
"""
