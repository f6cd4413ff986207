"""Host-served Linux system calls, and their confinement to one directory."""

import os
import resource
import stat
import struct
from errno import EACCES, EAGAIN, EBADF, EEXIST, EFAULT, EINVAL, ELOOP, EMFILE, ENOENT, ENOSYS, ENOTTY, ESPIPE
from itertools import count

import pytest
from guest import with_main

NUMBERS = dict(
    getcwd=17, dup=23, fcntl=25, ioctl=29, mkdirat=34, unlinkat=35, symlinkat=36, renameat=38, truncate=45,
    chdir=49, openat=56, close=57, getdents=61, lseek=62, read=63, write=64, readv=65, writev=66, pread=67,
    pwrite=68, newfstatat=79, fstat=80, exit_group=94, futex=98, nanosleep=101, clock_gettime=113, tkill=130,
    sigprocmask=135, uname=160, gettid=178, brk=214, munmap=215, mremap=216, mmap=222, madvise=233,
    getrandom=278, statx=291,
)  # fmt: skip
HERE = -100
READ_WRITE, CREATE, EXCLUSIVE, APPEND, DIRECTORY, NO_FOLLOW = 2, 0o100, 0o200, 0o2000, 0o200000, 0o400000
TRUNCATE = 0o1000
SHARED, PRIVATE, FIXED, ANONYMOUS = 1, 2, 0x10, 0x20
BUFFER = 0x1000000  # its first 512 bytes come back to the test
FAR = 0x5000000000


class Result(int):
    """As an argument: what the call with this index returned."""


@pytest.fixture
def calls(run, tmp_path):
    """calls((name, arguments...), ...) gives their results and the buffer. Text and bytes pass by address."""

    def call(*steps, mode="fast", options=(), **keywords):
        code, data, labels = [], [], count()
        for index, (name, *arguments) in enumerate(steps):
            for register, value in enumerate(arguments):
                if isinstance(value, (str, bytes)):
                    label = f"argument{next(labels)}"
                    raw = value.encode() if isinstance(value, str) else value
                    data.append(f".balign 8\n{label}: .byte " + ", ".join(map(str, raw + b"\0")))
                    code.append(f"la {label}, ->a{register}")
                elif isinstance(value, Result):
                    code.append(f"ldi [s8, {512 + 8 * value}], ->a{register}")
                else:
                    code.append(f"li {value}, ->a{register}")
            code.append(f"syscall {NUMBERS[name]}\nC.BSTART.STD\nsdi a0, [s8, {512 + 8 * index}]")
        size = 512 + 8 * len(steps)
        code.append(f"li 1, ->a0\nc.movr s8, ->a1\nli {size}, ->a2\nsyscall {NUMBERS['write']}")
        source = with_main(f"li {BUFFER}, ->s8\n" + "\n".join(code), "\n".join(data))
        call.last = run(source, *options, mode=mode, **keywords)
        if call.last.code != 0:
            return None, None
        dump = call.last.raw[-size:]
        return list(struct.unpack(f"<{len(steps)}q", dump[512:])), dump[:512]

    return call


def test_files(calls, mode, tmp_path):
    results, buffer = calls(
        ("openat", HERE, "new.txt", READ_WRITE | CREATE | EXCLUSIVE, 0o4666),
        ("write", 3, "hello world", 11),
        ("pwrite", 3, "W", 1, 6),
        ("lseek", 3, -5, 2),
        ("dup", 3),
        ("read", 4, BUFFER, 100),
        ("read", 3, BUFFER, 100),
        ("pread", 3, BUFFER + 5, 4, 1),
        ("close", 3),
        ("close", 3),
        ("openat", HERE, "new.txt", READ_WRITE | CREATE | EXCLUSIVE, 0o666),
        ("openat", HERE, "new.txt", 1 | APPEND),
        ("writev", 3, struct.pack("<4Q", BUFFER + 5, 2, BUFFER, 1), 2),
        ("fcntl", 3, 3),
        ("read", 3, BUFFER, 1),
        ("pread", 4, FAR, 1, 0),
        ("openat", HERE, "absent", 0),
        ("ioctl", 3, 0x5413, BUFFER),
        mode=mode,
    )
    assert results[:11] == [3, 11, 1, 6, 4, 5, 0, 4, 0, -EBADF, -EEXIST]
    assert results[11:] == [3, 3, 1 | APPEND, -EBADF, -EFAULT, -ENOENT, -ENOTTY]
    assert buffer.rstrip(b"\0") == b"Worldello"
    assert (tmp_path / "new.txt").read_text() == "hello WorldelW"
    assert not (tmp_path / "new.txt").stat().st_mode & (stat.S_ISUID | stat.S_IWOTH)


def test_console(calls):
    results, buffer = calls(
        ("readv", 0, struct.pack("<4Q", BUFFER, 2, BUFFER + 4, 100), 2),
        ("read", 0, BUFFER + 8, 100),
        ("read", 0, BUFFER, 100),
        ("write", 2, "complaint\n", 10),
        ("lseek", 1, 0, 1),
        stdin="one\ntwo",
    )
    assert (results, buffer[:11]) == ([4, 3, 0, 10, -ESPIPE], b"on\0\0e\n\0\0two")
    assert calls.last.err.startswith("complaint\n") and "complaint" not in calls.last.out


def test_status_of_files(calls, tmp_path):
    (tmp_path / "data").write_bytes(bytes(1234))
    (tmp_path / "data").chmod(0o640)
    results, buffer = calls(
        ("newfstatat", HERE, "data", BUFFER, 0),
        ("openat", HERE, "data", 0),
        ("fstat", 3, BUFFER + 128),
        ("statx", 3, "", 0x1000, 0x7FF, BUFFER + 256),
    )
    assert results == [0, 3, 0, 0] and buffer[:128] == buffer[128:256]
    assert struct.unpack_from("<16xI28xQ", buffer) == (stat.S_IFREG | 0o640, 1234)
    assert struct.unpack_from("<28xH10xQ", buffer, 256) == (stat.S_IFREG | 0o640, 1234)


def test_directories(calls, tmp_path):
    results, buffer = calls(
        ("mkdirat", HERE, "d", 0o777),
        ("chdir", "d"),
        ("openat", HERE, "z", CREATE, 0o666),
        ("openat", HERE, "/d/y", CREATE, 0o666),
        ("openat", HERE, "../d/", DIRECTORY),
        ("renameat", 5, "y", HERE, "a"),
        ("getdents", 5, BUFFER, 72),
        ("getdents", 5, BUFFER + 72, 72),
        ("getdents", 5, BUFFER, 72),
        ("unlinkat", 5, "z", 0),
        ("getcwd", BUFFER + 200, 100),
    )
    assert results == [0, 0, 3, 4, 5, 0, 72, 24, 0, 0, 3]
    assert [buffer[at + 19 : at + 24].rstrip(b"\0") for at in range(0, 96, 24)] == [b".", b"..", b"a", b"z"]
    assert buffer[200:203] == b"/d\0" and os.listdir(tmp_path / "d") == ["a"]


@pytest.fixture
def jail(tmp_path):
    """The guest's directory, beside a file and a folder that it must not reach."""
    inside = tmp_path / "jail"
    (inside / "sub").mkdir(parents=True)
    (inside / "sub" / "mine").write_text("mine")
    (tmp_path / "jail2").mkdir()
    for secret in (tmp_path / "secret", tmp_path / "jail2" / "secret"):
        secret.write_text("secret")
    links = {
        "up": "..",
        "relative": "../secret",
        "absolute": tmp_path / "secret",
        "chain": "sub/../relative",
        "dangling": "../planted",
        "loop": "loop",
        "good": "sub/mine",
        "good_absolute": inside / "sub",
    }
    for name, target in links.items():
        (inside / name).symlink_to(target)
    os.mkfifo(inside / "pipe")
    return inside


@pytest.mark.parametrize(
    "path",
    [
        "../secret", "sub/../../secret", "/../secret", "{outside}/secret", "{outside}/jail/../secret",
        "{outside}/jail2/secret", "up/secret", "good_absolute/../../secret", "../planted", "up/planted",
    ],
)  # fmt: skip
def test_no_path_leads_outside(calls, jail, path):
    path = path.format(outside=jail.parent)
    results, _ = calls(
        ("openat", HERE, path, 0),
        ("openat", HERE, path, READ_WRITE | CREATE, 0o666),
        ("newfstatat", HERE, path, BUFFER, 0),
        ("truncate", path, 0),
        ("unlinkat", HERE, path, 0),
        ("mkdirat", HERE, path, 0o777),
        ("renameat", HERE, path, HERE, "taken"),
        ("renameat", HERE, "sub/mine", HERE, path),
        ("chdir", os.path.dirname(path)),
        options=["--directory", jail],
    )
    assert set(results) <= {-EACCES, -ENOENT}
    assert (jail.parent / "secret").read_text() == "secret" and not (jail.parent / "planted").exists()


def test_links_are_followed_only_inside(calls, jail):
    refused = ["relative", "absolute", "chain", "dangling", "loop", "pipe"]
    allowed = ["good", "good_absolute/mine", f"{jail}/sub/mine", "sub/../sub/./mine"]
    results, _ = calls(
        *[("openat", HERE, name, READ_WRITE | CREATE, 0o666) for name in refused],
        *[("openat", HERE, name, 0) for name in allowed],
        ("openat", HERE, "relative", NO_FOLLOW),
        ("openat", HERE, ".", DIRECTORY),
        ("openat", 7, "../secret", 0),
        ("symlinkat", "..", HERE, "own"),
        cwd=jail,
    )
    assert results[:6] == [-EACCES, -ENOENT, -EACCES, -EACCES, -ELOOP, -EACCES]
    assert results[6:] == [3, 4, 5, 6, -ELOOP, 7, -EACCES, -ENOSYS]
    assert not (jail.parent / "planted").exists()
    assert "system calls 36" in calls.last.err


def test_mappings(calls, mode, tmp_path):
    (tmp_path / "data").write_bytes(b"a" * 4096 + b"bcd")
    results, _ = calls(
        ("openat", HERE, "data", READ_WRITE),
        ("mmap", 0, 100, 3, PRIVATE, 3, 4096),
        ("write", 1, Result(1), 4),
        ("mmap", FAR, 8192, 3, PRIVATE | FIXED | ANONYMOUS, -1, 0),
        ("pread", 3, FAR + 4095, 2, 4096),
        ("madvise", FAR, 4096, 4),
        ("write", 1, FAR + 4095, 2),
        ("mmap", FAR + 8192, 4096, 3, SHARED | FIXED, 3, 0),
        ("mremap", FAR + 4096, 4096, 1 << 20, 1),
        ("write", 1, Result(8), 1),
        ("write", 1, FAR + 4096, 1),
        ("pread", 3, FAR + 8192, 3, 4096),
        ("munmap", FAR, 3 * 4096),
        ("mmap", 0x10000000, 4096, 3, PRIVATE | FIXED | ANONYMOUS, -1, 0),
        ("mmap", 0, 0, 3, PRIVATE | ANONYMOUS, -1, 0),
        ("mmap", 0, 1 << 35, 3, PRIVATE | ANONYMOUS, -1, 0),
        mode=mode,
    )
    assert calls.last.raw[:8] == b"bcd\0" + b"\0c" + b"c" + b"\0"
    assert (results[3], results[7], results[12], results[14]) == (FAR, FAR + 8192, 0, -EINVAL)
    assert results[13] < 0 < results[15]
    assert (tmp_path / "data").read_bytes() == b"bcd" + b"a" * 4093 + b"bcd"


@pytest.mark.parametrize("hard_limit, last_open", [(256, 3), (64, -EMFILE)])
def test_only_the_hosts_hard_limit_bounds_mapped_files(calls, tmp_path, hard_limit, last_open):
    (tmp_path / "data").write_text("x")
    steps = [("openat", HERE, "data", 0), ("mmap", 0, 1, 1, PRIVATE, 3, 0), ("close", 3)]
    results, _ = calls(
        *steps * 100, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (64, hard_limit))
    )
    assert (results[-3], calls.last.stats["exit_code"]) == (last_open, 0)


def test_an_open_with_no_free_descriptor_empties_nothing(calls, tmp_path):
    (tmp_path / "data").write_text("kept")
    results, _ = calls(*[("dup", 0)] * 509, ("openat", HERE, "data", READ_WRITE | TRUNCATE), ("close", 511))
    assert (results[-3:], (tmp_path / "data").read_text()) == ([511, -EMFILE, 0], "kept")


def test_the_break_grows_zeroed_and_stops_short_of_the_stack(calls):
    top = BUFFER - 4096
    results, _ = calls(
        ("brk", 0),
        ("brk", top),
        ("uname", top - 4096),
        ("write", 1, top - 4096, 5),
        ("brk", Result(0)),
        ("brk", top),
        ("write", 1, top - 4096, 5),
        ("brk", 0x07FE0000),
    )
    assert calls.last.raw[:10] == b"Linux" + bytes(5)
    assert (results[1], results[4], results[7]) == (top, results[0], top)


def test_time_and_randomness_come_from_the_simulation(calls, mode):
    steps = [
        ("nanosleep", struct.pack("<2q", 3, 500_000_000), 0),
        ("clock_gettime", 1, BUFFER),
        ("clock_gettime", 0, BUFFER + 16),
        ("getrandom", BUFFER + 32, 64, 0),
        ("clock_gettime", 99, BUFFER),
    ]
    results, buffer = calls(*steps, mode=mode)
    seconds, nanoseconds, calendar = struct.unpack_from("<3q", buffer)
    assert results == [0, 0, 0, 64, -EINVAL]
    assert (seconds, calendar) == (3, 1767225603)
    assert 0 < nanoseconds - 500_000_000 < calls.last.stats["cycles"]
    assert len(set(buffer[32:96])) > 32 and calls(*steps, mode=mode)[1] == buffer


def test_abort_takes_effect_once_it_is_unblocked(calls):
    everything = b"\xff" * 8
    calls(
        ("sigprocmask", 0, everything, 0, 8),
        ("gettid",),
        ("tkill", Result(1), 6),
        ("write", 1, "alive", 5),
        ("sigprocmask", 1, everything, 0, 8),
    )
    assert (calls.last.code, calls.last.out, calls.last.stats["end"]["reason"]) == (134, "alive", "signal")


def test_exit_and_futex(calls, mode):
    calls(("exit_group", 9), mode=mode)
    assert (calls.last.code, calls.last.out) == (9, "")
    assert calls(("futex", BUFFER, 128, 1, 0), ("futex", BUFFER, 129, 1))[0] == [-EAGAIN, 0]
    calls(("futex", BUFFER, 128, 0, 0), mode=mode)
    assert calls.last.code == 125 and "futex" in calls.last.err
