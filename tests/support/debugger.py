"""A run that waits for GDB."""

import os
import subprocess


class Simulator:
    def __init__(self, command, folder):
        self.process = subprocess.Popen(
            command, cwd=folder, env={**os.environ, "TMPDIR": str(folder)}, text=True,
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
        )  # fmt: skip
        line = self.process.stderr.readline()
        assert "target remote 127.0.0.1:" in line, line
        self.port = int(line.rsplit(":", 1)[1])

    def gdb(self, *commands):
        script = ["set sysroot", f"target remote 127.0.0.1:{self.port}", *commands]
        command = ["gdb-multiarch", "-nx", "-batch", *(word for line in script for word in ("-ex", line))]
        done = subprocess.run(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=120
        )
        assert "warning" not in done.stdout and "internal-error" not in done.stdout, done.stdout
        return done.stdout

    def end(self):
        self.out, self.err = self.process.communicate(timeout=60)
        return self.process.returncode
