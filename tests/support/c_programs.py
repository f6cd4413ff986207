"""Compiling C source that a test holds as text."""

import pytest


@pytest.fixture
def compiled(linxsim, tmp_path, c_library):
    """compiled(source, *options) gives the path of the executable."""

    def call(source, *options):
        (tmp_path / "main.c").write_text(source)
        result = linxsim("cc", "-Wall", "-Wextra", *options, "main.c", "-o", "main.elf")
        assert (result.code, result.err) == (0, ""), result.err
        return tmp_path / "main.elf"

    return call
