"""What several test files share. Child processes import it too, so it imports little."""

import contextlib
import os
import struct
import subprocess
import sys
import textwrap
import time
import zlib
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
FUZZ_ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 300))


def sphere(x):
    return float(np.sum(x * x))


def bumpy(x):
    """Of a point or of rows, with the same bits either way."""
    terms = (x - 0.3) ** 2 + np.abs(x - np.round(x))
    return np.cumsum(terms, axis=-1)[..., -1]


class Recorder:
    """An objective that keeps every point and value."""

    def __init__(self, func):
        self.func, self.points, self.values = func, [], []

    def __call__(self, x):
        value = self.func(x)
        self.points.append(x.copy())
        self.values.append(value)
        return value


def failing_at(call, func, error):
    calls = 0

    def objective(x):
        nonlocal calls
        calls += 1
        if calls == call:
            raise error
        return func(x)

    return objective


def drive(optimizer, func, batches=np.inf):
    while not optimizer.done and batches > 0:
        optimizer.tell([func(x) for x in optimizer.ask()])
        batches -= 1
    return optimizer


def assert_same_run(a, b):
    np.testing.assert_equal(vars(a), vars(b))


def python_command(code):
    return [sys.executable, "-c", textwrap.dedent(code)]


def run(command, cwd=None, timeout=600, **environment):
    done = subprocess.run(
        list(map(str, command)),
        capture_output=True,
        text=True,
        timeout=timeout,
        cwd=cwd,
        env=os.environ | environment,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def run_python(code, **options):
    return run(python_command(code), **options)


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] == "Z"
    except OSError:
        return True


@contextlib.contextmanager
def dask_cluster(workers, threads, **settings):
    """Gives its client. The workers come from a fork server, which imports Dask once for all."""
    from unittest import mock

    import dask
    import distributed

    method = os.environ.get("START_METHOD", "forkserver" if sys.platform == "linux" else "spawn")
    config = {
        "distributed.worker.multiprocessing-method": method,
        # Dask's watch over itself would take a quarter of the time.
        "distributed.worker.profile.enabled": False,
        "distributed.admin.tick.interval": "1s",
        "distributed.admin.system-monitor.interval": "5s",
    }
    settings |= {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        mock.patch.dict(os.environ),  # where Dask would leave OMP_NUM_THREADS=1 for later tests
        dask.config.set(config),
        distributed.Client(n_workers=workers, threads_per_worker=threads, **settings) as client,
    ):
        yield client


def decode(saved):
    """The records of a checkpoint, read as docs/formats.md describes them."""
    assert saved[:12] == b"FASTSWRM\1\0\0\0"
    assert zlib.crc32(saved[:-4]) == int.from_bytes(saved[-4:], "little")
    records, at = {}, 12
    while at < len(saved) - 4:
        (length,) = struct.unpack_from("<Q", saved, at)
        name, kind, count = struct.unpack_from(f"<{length}sBQ", saved, at + 8)
        at += 17 + length
        values = np.frombuffer(saved, ("<f8", "<u8", "u1")[kind], count, at).copy()
        records[name.decode()] = values.tobytes().decode() if kind == 2 else values
        at += values.nbytes
    return records


def encode(records, version=1):
    saved = b"FASTSWRM" + struct.pack("<I", version)
    for name, values in records.items():
        text = isinstance(values, str)
        kind = 2 if text else int(values.dtype == np.uint64)
        saved += struct.pack(f"<Q{len(name)}sBQ", len(name), name.encode(), kind, len(values))
        saved += values.encode() if text else values.tobytes()
    return signed(saved)


def signed(content):
    return content + struct.pack("<I", zlib.crc32(content))


def assert_no_worse(ours, theirs):
    """A one-sided rank test. At this level, a hundred such checks of equals pass 9 times in 10."""
    from scipy.stats import mannwhitneyu

    assert mannwhitneyu(ours, theirs, alternative="greater").pvalue > 0.001
