"""A damaged cache costs a compilation, and nothing more."""

import importlib.util
import sys

import pytest

from elbowroom.scheduling import warm_up
from elbowroom.solvers.kernels import compiler
from elbowroom.solvers.kernels.modes import NotCompiled, only_loading

SOURCE = "from elbowroom.solvers.kernels.jit import kernel\n\n@kernel\ndef double(x):\n    return {factor} * x\n"


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch):
    """Each call gives the kernel as a new process would find it."""
    monkeypatch.setattr(compiler, "_CACHE_FOLDER", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "doubling.py").write_text(SOURCE.format(factor=2))

    def load():
        spec = importlib.util.spec_from_file_location("doubling", tmp_path / "doubling.py")
        monkeypatch.setitem(sys.modules, "doubling", module := importlib.util.module_from_spec(spec))
        spec.loader.exec_module(module)
        return module.double

    return load


def cached_files(folder):
    return [path for path in (folder / "cache").rglob("*") if path.is_file()]


DAMAGES = {
    "emptied": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "a block lost": lambda content: content[:1000] + bytes(512) + content[1512:],
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_file_is_compiled_afresh_and_mended(fresh_kernel, tmp_path, damage):
    assert fresh_kernel()(21) == 42
    for path in cached_files(tmp_path):
        path.write_bytes(DAMAGES[damage](path.read_bytes()))
    first, second = fresh_kernel(), fresh_kernel()
    assert (first(21), len(first.dispatcher.stats.cache_hits)) == (42, 0)
    assert (second(21), len(second.dispatcher.stats.cache_hits)) == (42, 1)


def test_signatures_share_no_file_and_are_not_mistaken_for_each_other(fresh_kernel, tmp_path):
    assert (fresh_kernel()(2), fresh_kernel()(0.25)) == (4, 0.5)
    one, other = cached_files(tmp_path)
    other.write_bytes(one.read_bytes())
    assert (fresh_kernel()(2), fresh_kernel()(0.25)) == (4, 0.5)


def test_a_changed_source_is_compiled_again(fresh_kernel, tmp_path):
    assert fresh_kernel()(1) == 2
    (tmp_path / "doubling.py").write_text(SOURCE.format(factor=20))
    assert fresh_kernel()(1) == 20


def test_a_file_that_cannot_be_replaced_does_not_stop_the_kernel(fresh_kernel, tmp_path):
    fresh_kernel()(1)
    (path,) = cached_files(tmp_path)
    path.unlink()
    path.mkdir()
    assert fresh_kernel()(21) == 42
    assert not cached_files(tmp_path)


def test_a_failure_to_compile_names_its_cause_and_no_path(monkeypatch):
    def broken(stop):
        raise ImportError("cannot load 'C:\\Users\\A Planner\\llvm.dll' or /opt/llvm.so today\nMore detail")

    monkeypatch.setattr(warm_up, "KERNEL_GROUPS", (broken,))
    with pytest.raises(warm_up.CompileError, match=r"could not compile .*\(ImportError: cannot load … or … today\)\.$"):
        warm_up.compile_kernels.__wrapped__()


def test_a_kernel_that_is_only_to_be_loaded_is_not_compiled(fresh_kernel, tmp_path):
    with only_loading(), pytest.raises(NotCompiled):
        fresh_kernel()(21)
    assert not cached_files(tmp_path)
    fresh_kernel()(21)
    with only_loading():
        assert fresh_kernel()(21) == 42
