"""Either end of the co-simulation protocol, on a socket in a test's own folder."""

import json
import os
import socket
import struct
import subprocess
import time

from guest import bare, exit_with

ENTRY, SP, RA = 0x10000, 0x07FEFFF0, 0x07FFFFF0
BIG = 0xFEDCBA9876543211  # no double holds it
PATIENCE = 60

# Uses no boot register but sp, and every kind of field but a trap's.
PROGRAM = bare(
    f"""
        li {BIG}, ->a1
        sdi a1, [sp, -8]
        ldi [sp, -8], ->a2
        li UART, ->a3
        li 65, ->a4
        sbi a4, [a3, 0]
    FENTRY [ra ~ s0], sp!, 32
    C.BSTART.STD
        addi zero, 1, ->a1
        addi zero, 2, ->a2
    done: C.BSTART.STD
        addi zero, 3, ->a3
        addi zero, 4, ->a4
        addi zero, 5, ->a5
        addi zero, 6, ->a6
        addi zero, 7, ->a7
    {exit_with("zero")}
    """
)


def clean_environment(extra=None):
    inherited = {
        key: value for key, value in os.environ.items() if not key.startswith(("LINX_", "LINXCORE_"))
    }
    return {**inherited, **{key: str(value) for key, value in (extra or {}).items()}}


def read_trace(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def snapshot(*ranges):
    """Each range is (base, bytes)."""
    head, offset = b"LXCOSIM1" + struct.pack("<II", 1, len(ranges)), 16 + 24 * len(ranges)
    for base, data in ranges:
        head += struct.pack("<QQQ", base, len(data), offset)
        offset += len(data)
    return head + b"".join(data for _, data in ranges)


def snapshot_of(records):
    """The code that these records ran."""
    code = {each["pc"]: each["insn"].to_bytes(each["len"], "little") for each in records}
    return snapshot(*code.items())


def line(message):
    return json.dumps(message).encode() + b"\n"


class Peer:
    """A linxsim process, and the test's end of its connection."""

    def __init__(self, command, folder, env=None):
        self.folder, self.path = folder, folder / "s"
        self.socket = self.lines = None
        with open(folder / "err", "wb") as err, open(folder / "out", "wb") as out:
            self.process = subprocess.Popen(
                [*map(str, command)],
                cwd=folder,
                env=clean_environment(env),
                stdin=subprocess.DEVNULL,
                stdout=out,
                stderr=err,
            )

    def attach(self, connection):
        connection.settimeout(PATIENCE)
        self.socket, self.lines = connection, connection.makefile("rb")
        return self

    def await_socket(self):
        deadline = time.monotonic() + PATIENCE
        while not self.path.exists():
            assert self.process.poll() is None and time.monotonic() < deadline, self.err
            time.sleep(0.005)

    def connect(self):
        deadline = time.monotonic() + PATIENCE
        while True:
            connection = socket.socket(socket.AF_UNIX)
            if connection.connect_ex(str(self.path)) == 0:
                return self.attach(connection)
            connection.close()
            assert self.process.poll() is None and time.monotonic() < deadline, self.err
            time.sleep(0.005)

    def send(self, message):
        self.socket.sendall(message if isinstance(message, bytes) else line(message))

    def receive(self):
        text = self.lines.readline()
        return json.loads(text) if text else None

    def close(self):
        if self.socket:
            self.lines.close()
            self.socket.close()

    def wait(self):
        """The exit status, with the connection left open."""
        return self.process.wait(PATIENCE)

    def stop(self):
        self.close()
        self.process.kill()
        self.process.wait()

    @property
    def err(self):
        return (self.folder / "err").read_text()

    @property
    def out(self):
        return (self.folder / "out").read_text()
