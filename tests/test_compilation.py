"""Numba's disk cache and its lock, on a tiny package. Each load is like a new process's."""

import errno
import os
import signal
import threading

import numba
import pytest
from numba.core import caching, compiler_lock

from aw_core import compilation, threads

SOURCE = """
import runpy
from numba import types
from aw_core import compilation

FACTOR = runpy.run_path(__file__.replace("tiny.py", "factor.py"))["FACTOR"]

def scaled(x):
    return FACTOR * x

if KIND == "lazy":
    compiled = compilation.entry_point(scaled)
else:
    compiled = compilation.callback(scaled, types.float64(types.float64), cache=True)
"""


class Package:
    def __init__(self, folder, kind):
        self.folder, self.kind = folder, kind
        (folder / "tiny.py").write_text(SOURCE)
        (folder / "factor.py").write_text("FACTOR = 2")

    def call(self, x=1.5):
        """The function's value, and whether its code came from disk."""
        scope = {"KIND": self.kind, "__name__": __name__, "__file__": str(self.folder / "tiny.py")}
        exec(compile(SOURCE, scope["__file__"], "exec"), scope)
        compiled = scope["compiled"]
        if self.kind == "lazy":
            return compiled(x), bool(compiled.stats.cache_hits)
        return compiled.ctypes(x), bool(compiled.cache_hits)

    def file(self, suffix):
        (path,) = self.folder.rglob(f"*{suffix}")
        return path


@pytest.fixture(params=["lazy", "eager"])
def package(request, tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    return Package(tmp_path, request.param)


def flipped(content):
    """One bit changed in the machine code, or else in the middle."""
    at = content.find(b"ELF") + 80 if b"ELF" in content else len(content) // 2
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


def failing(code):
    def fail(*_, **__):
        raise OSError(code, os.strerror(code))

    return fail


def test_a_damaged_file_is_compiled_again_and_mended(package):
    assert package.call() == (3.0, False)
    for suffix in (".nbc", ".nbi"):
        for damage in (lambda content: b"", lambda content: content[:-40], flipped):
            path = package.file(suffix)
            path.write_bytes(damage(path.read_bytes()))
            value, from_disk = package.call()
            assert value == 3.0
            assert not from_disk or (suffix, damage) == (".nbi", flipped)
            assert package.call() == (3.0, True)


@pytest.mark.parametrize(
    ("call", "code"), [("replace", errno.ENOSPC), ("makedirs", errno.EROFS)], ids=["full", "locked"]
)
def test_a_failed_write_is_no_error(package, monkeypatch, call, code):
    with monkeypatch.context() as patch:
        patch.setattr(os, call, failing(code))
        assert package.call() == (3.0, False)
    assert not list(package.folder.rglob("*.nb*"))


@pytest.mark.parametrize("package", ["lazy"], indirect=True)
def test_a_half_finished_write_never_serves_the_code_of_another_signature(package, monkeypatch):
    package.call(1)
    package.file(".nbi").unlink()
    with monkeypatch.context() as patch:
        patch.setattr(caching.IndexDataCacheFile, "_save_data", failing(errno.ENOSPC))
        package.call(1.5)
    assert package.call(1.5) == (3.0, False)


def test_a_change_to_another_file_of_the_package_outdates_the_code(package):
    assert package.call() == (3.0, False)
    (package.folder / "factor.py").write_text("FACTOR = 4")
    compilation._fingerprint.cache_clear()
    assert package.call() == (6.0, False)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="This system has no fork.")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("package", ["lazy"], indirect=True)
@pytest.mark.parametrize("lock", [threads.COMPILING, compiler_lock.global_compiler_lock])
def test_a_child_can_compile_although_a_thread_was_compiling_at_the_fork(package, lock):
    held, forked = threading.Event(), threading.Event()

    def hold():
        with lock:
            held.set()
            forked.wait(0.2)

    thread = threading.Thread(target=hold)
    thread.start()
    held.wait()
    if not (child := os.fork()):
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(120)  # Ends a child that hangs.
            with threads.COMPILING:
                os._exit(0 if package.call()[0] == 3.0 else 1)
        finally:
            os._exit(1)
    forked.set()
    thread.join()
    assert os.waitpid(child, 0)[1] == 0
