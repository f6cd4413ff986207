"""What an integrator does: install, build the examples outside the tree, or take linxsim in as a subproject.

They use the build folder of the program that $LINXSIM names (default build/linxsim).
"""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from installed import BUILD, ROOT, call, compile_all, configure, project

pytestmark = pytest.mark.slow

HELLO = "Hello from LinxCore: 5050\n"
DEMO_END = "All checks passed\n"


def hiding_the_checkout():
    """A prefix that runs a command with an empty folder over the checkout, where the kernel allows that."""
    prefix = ["unshare", "-rm", "sh", "-c", 'mount -t tmpfs none "$0" && exec "$@"', ROOT]
    hidden = subprocess.run([*prefix, "test", "!", "-e", ROOT / "CMakeLists.txt"], capture_output=True)
    return prefix if hidden.returncode == 0 else []


def compile_commands(build):
    entries = json.loads((build / "compile_commands.json").read_text())
    return {Path(entry["file"]): entry["command"] for entry in entries}


@pytest.fixture(scope="module")
def hello(prefix, examples):
    elf = prefix.parent / "hello.elf"
    call(prefix / "bin" / "linxsim", "as", examples / "minimal" / "hello.s", "-o", elf)
    return elf


@pytest.fixture
def built(prefix, examples, tmp_path):
    def build(name):
        strict = "-DCMAKE_CXX_FLAGS=-Wall -Wextra -Werror"
        configure(examples / name, tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}", strict)
        compile_all(tmp_path)
        return tmp_path

    return build


def test_the_cpu_runs_in_a_foreign_platform(built, hello):
    minimal = built("minimal") / "minimal"
    assert call(minimal, hello) == HELLO
    assert call(minimal, hello, "fast") == HELLO


def test_a_users_dma_device_interrupts_the_soc(built, examples):
    dma = built("dma") / "dma"
    for mode in ([], ["fast"]):
        assert call(dma, examples / "dma" / "copy.s", *mode).endswith("it came by DMA while the CPU slept.\n")


def test_a_users_engine_runs_its_blocks(built, examples):
    engine = built("engine") / "engine"
    for mode in ("cycle", "fast"):
        assert "has the median" in call(engine, examples / "engine" / "median.s", mode)


def test_pkg_config_gives_all_that_a_compiler_needs(prefix, examples, hello, tmp_path):
    search = {"PKG_CONFIG_PATH": str(next(prefix.rglob("linxsim.pc")).parent)}
    for package, example in (("linxsim", "minimal"), ("linxsim-soc", "dma")):
        flags = shlex.split(call("pkg-config", "--cflags", "--libs", package, env=search))
        call("c++", examples / example / "main.cpp", "-o", tmp_path / example, *flags)
    assert call(tmp_path / "minimal", hello) == HELLO
    assert "by DMA" in call(tmp_path / "dma", examples / "dma" / "copy.s")


def test_public_headers_include_nothing_internal(prefix):
    headers = list((prefix / "include" / "linxsim").iterdir())
    assert headers
    for header in headers:
        assert not re.findall(r'#include\s*("|<(modules|platform|sw|tlm|fmt)/)', header.read_text()), header


def test_public_headers_give_the_version_and_leave_common_names_free(prefix, tmp_path):
    major, minor, patch = call(prefix / "bin" / "linxsim", "--version").split()[1].split(".")
    (tmp_path / "user.cpp").write_text(f"""
        #include <linxsim/adapter.hpp>
        #include <linxsim/coherence.hpp>
        #include <linxsim/simulator.hpp>
        #include <linxsim/soc.hpp>
        struct Core {{}}; struct Domain {{}}; struct Memory {{}}; struct Router {{}};
        using namespace linxsim;
        Core core; Domain domain; Memory memory; Router router;
        static_assert(LINXSIM_VERSION_MAJOR == {major} && LINXSIM_VERSION_MINOR == {minor} &&
                      LINXSIM_VERSION_PATCH == {patch});""")
    search = {"PKG_CONFIG_PATH": str(next(prefix.rglob("linxsim.pc")).parent)}
    flags = shlex.split(call("pkg-config", "--cflags", "linxsim", env=search))
    call("c++", "-fsyntax-only", tmp_path / "user.cpp", *flags)


def test_a_newer_standard_than_systemcs_is_explained_and_links(prefix, examples, hello, tmp_path):
    command = ["cmake", "-S", examples / "minimal", "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}"]
    done = subprocess.run([*command, "-DCMAKE_CXX_STANDARD=23"], capture_output=True, text=True, check=True)
    assert re.search(r"SystemC was built as C\+\+\d\d and this project is C\+\+23", done.stderr)
    compile_all(tmp_path)
    assert call(tmp_path / "minimal", hello) == HELLO


def test_another_systemc_than_the_packages_is_refused(prefix, examples, tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "include").mkdir()
    (tmp_path / "lib" / "libsystemc.a").write_text("sc_api_version_9_1_0_cxx202002L\n")
    options = [f"-DCMAKE_PREFIX_PATH={prefix}", f"-DSYSTEMC_HOME={tmp_path}"]
    message = configure(examples / "minimal", tmp_path / "build", *options, succeeds=False)
    assert re.search(r"built for SystemC \S+ C\+\+\d\d, but this project uses SystemC 9.1.0 C\+\+20", message)


def test_an_unknown_component_is_refused(prefix, tmp_path):
    source = project(tmp_path, "find_package(linxsim REQUIRED COMPONENTS gpu)\n")
    message = configure(source, tmp_path / "build", f"-DCMAKE_PREFIX_PATH={prefix}", succeeds=False)
    assert "no component gpu" in message


def test_a_subproject_builds_the_model_alone_and_leaks_nothing(tmp_path):
    main = ROOT / "platform" / "examples" / "minimal" / "main.cpp"
    body = f'add_subdirectory("{ROOT}" linxsim)\nadd_subdirectory("{main.parent}" minimal)\n'
    build = tmp_path / "build"
    configure(project(tmp_path, body), build, "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", env={"CXXFLAGS": ""})
    commands = compile_commands(build)
    flags = {word for word in shlex.split(commands.pop(main)) if re.match("-[DIWOf]", word)}
    assert flags == {f"-I{ROOT}/include"}
    assert {path.relative_to(ROOT).parts[0] for path in commands} == {"modules", "tlm"}
    assert "CMAKE_BUILD_TYPE:STRING=\n" in (build / "CMakeCache.txt").read_text()
    call("cmake", "--install", build, "--prefix", tmp_path / "prefix")
    assert not (tmp_path / "prefix").exists()


def test_without_the_programs_libraries_it_builds_the_model_alone(tmp_path):
    options = ["-DCMAKE_DISABLE_FIND_PACKAGE_CLI11=ON"]
    assert "model library alone" in configure(ROOT, tmp_path, *options)
    assert {path.relative_to(ROOT).parts[0] for path in compile_commands(tmp_path)} == {"modules", "tlm"}
    assert "libcli11-dev" in configure(ROOT, tmp_path, "-DLINXSIM_PROGRAM=ON", succeeds=False)


def test_the_deb_runs_the_demo_and_knows_nothing_of_the_checkout(tmp_path):
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path / "out", cwd=tmp_path)
    (deb,) = (tmp_path / "out").glob("linxsim_*.deb")
    assert "libsystemc-dev" in call("dpkg-deb", "--field", deb, "Depends")
    call("dpkg-deb", "--extract", deb, tmp_path / "root")
    # Assertions name their source files, which nothing opens.
    mention = re.compile(re.escape(bytes(ROOT)) + rb"/(?![\w/]+\.[ch](pp)?\0)")
    for file in (tmp_path / "root").rglob("*"):
        assert file.is_dir() or file.suffix == ".a" or not mention.search(file.read_bytes()), file
    program = tmp_path / "root" / "usr" / "bin" / "linxsim"
    assert call(*hiding_the_checkout(), program, "demo", cwd=tmp_path).endswith(DEMO_END)


def test_fetch_content_runs_the_demo_with_its_sources_gone(tmp_path):
    origin = tmp_path / "origin"
    for folder in ("cmake", "include", "modules", "platform", "sw", "tlm"):
        shutil.copytree(ROOT / folder, origin / folder)
    shutil.copy(ROOT / "CMakeLists.txt", origin)
    git = ["git", "-C", origin, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Snapshot"], ["tag", "snapshot"]):
        call(*git, *step)
    source = project(
        tmp_path / "user",
        f"""include(FetchContent)
            FetchContent_Declare(linxsim GIT_REPOSITORY "{origin.as_uri()}" GIT_TAG snapshot)
            FetchContent_MakeAvailable(linxsim)
            add_subdirectory(${{linxsim_SOURCE_DIR}}/platform/examples/minimal minimal)
        """,
    )
    build = tmp_path / "build"
    configure(source, build, "-DLINXSIM_PROGRAM=ON", "-DCMAKE_BUILD_TYPE=None")  # -O0, to build fast
    compile_all(build)
    shutil.copy(origin / "platform" / "examples" / "minimal" / "hello.s", tmp_path)
    shutil.rmtree(origin)
    shutil.rmtree(build / "_deps" / "linxsim-src")

    linxsim = build / "_deps" / "linxsim-build" / "linxsim"
    assert call(linxsim, "demo", cwd=tmp_path).endswith(DEMO_END)
    call(linxsim, "as", "hello.s", "-o", "hello.elf", cwd=tmp_path)
    assert call(build / "minimal" / "minimal", tmp_path / "hello.elf") == HELLO
