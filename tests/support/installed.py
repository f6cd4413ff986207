"""Installs linxsim from the build folder of $LINXSIM, and builds projects against it."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("LINXSIM", ROOT / "build" / "linxsim")).resolve().parent
ENVIRONMENT = {**os.environ, "SYSTEMC_DISABLE_COPYRIGHT_MESSAGE": "1"}


def call(*command, cwd=None, env=None, succeeds=True):
    """Gives the command's standard output, or if it must fail its standard error as one line."""
    done = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env={**ENVIRONMENT, **(env or {})},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
    return done.stdout if succeeds else " ".join(done.stderr.split())


def configure(source, build, *options, **keywords):
    return call("cmake", "-S", source, "-B", build, "-G", "Ninja", *options, **keywords)


def compile_all(build):
    call("cmake", "--build", build, "--parallel", len(os.sched_getaffinity(0)))


def project(folder, body):
    folder.mkdir(exist_ok=True)
    head = "cmake_minimum_required(VERSION 3.18)\nproject(user LANGUAGES CXX)\n"
    (folder / "CMakeLists.txt").write_text(head + body)
    return folder


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    """An installation that has since been moved, to a path with a space."""
    folder = tmp_path_factory.mktemp("install")
    call("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved here")


@pytest.fixture(scope="session")
def examples(prefix):
    return prefix / "share" / "linxsim" / "examples"
