"""Each of scripts/linters passes a small valid tree, and fails on a planted violation."""

import json
import subprocess
import sys

import pytest


@pytest.fixture
def lint(root, tmp_path):
    """lint(linter, *arguments) runs it in tmp_path, and gives the lines that it prints."""

    def call(linter, *arguments):
        script = root / "scripts" / "linters" / f"{linter}.py"
        done = subprocess.run([sys.executable, "-B", script, *arguments], cwd=tmp_path, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        assert done.returncode == (1 if done.stdout else 0), done.stdout
        return done.stdout.splitlines()

    return call


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


VALID_TREE = {
    "include/linxsim/cpu.hpp": "#include <vector>\n",
    "tlm/router.hpp": "#include <linxsim/cpu.hpp>\n",
    "modules/isa/insn.h": "",
    "modules/cpu/core.hpp": '#include "modules/isa/insn.h"\n#include "tlm/router.hpp"\n',
    "sw/tools/link.h": '#include "modules/isa/insn.h"\n',
    "platform/soc/soc.hpp": '#include "modules/cpu/core.hpp"\n#include "sw/tools/link.h"\n',
    "tests/support/board.hpp": '#include "platform/soc/soc.hpp"\n',
}


@pytest.mark.parametrize("source, spelling, header", [
    ("include/linxsim/soc.hpp", '"tlm/router.hpp"', "tlm/router.hpp"),
    ("tlm/memory.cpp", '"modules/isa/insn.h"', "modules/isa/insn.h"),
    ("modules/isa/table/form.c", '"tlm/router.hpp"', "tlm/router.hpp"),
    ("modules/isa/table/form.c", '"../../cpu/core.hpp"', "modules/cpu/core.hpp"),
    ("modules/fast/fast.c", "<modules/cpu/core.hpp>", "modules/cpu/core.hpp"),
    ("modules/cpu/cpu.cpp", '"platform/soc/soc.hpp"', "platform/soc/soc.hpp"),
    ("modules/cpu/cpu.cpp", '"sw/tools/link.h"', "sw/tools/link.h"),
    ("modules/unlisted/new.c", '"modules/isa/insn.h"', "modules/isa/insn.h"),
    ("sw/tools/link.c", '"platform/soc/soc.hpp"', "platform/soc/soc.hpp"),
    ("platform/examples/dma/main.cpp", '"tlm/router.hpp"', "tlm/router.hpp"),
    ("platform/cli/run.cpp", '"tests/support/board.hpp"', "tests/support/board.hpp"),
])
def test_an_include_that_points_the_wrong_way(lint, tmp_path, source, spelling, header):
    write(tmp_path, VALID_TREE)
    assert lint("includes", ".") == []
    write(tmp_path, {source: f"// A comment.\n#  include {spelling}\n"})
    (problem,) = lint("includes", ".")
    assert problem.startswith(f"{source}:2: includes {header}, but ")


PIPELINE = {
    "modules/pipeline/pipeline.hpp": [],
    "modules/pipeline/wiring.hpp": ["rob/rob_unit.hpp", "bisq/bisq_unit.hpp", "state/tables.h"],
    "modules/pipeline/state/tables.h": ["brob/brob.h", "bisq/bisq.h"],
    "modules/pipeline/state/tables.c": ["state/tables.h"],
    "modules/pipeline/brob/brob.h": [],
    "modules/pipeline/bisq/bisq.h": [],
    "modules/pipeline/bisq/launcher.h": [],
    "modules/pipeline/bisq/bisq_unit.hpp": ["bisq/launcher.h"],
    "modules/pipeline/rob/rob.h": ["brob/brob.h", "bisq/bisq.h"],
    "modules/pipeline/rob/rob_unit.hpp": ["rob/rob.h"],
    "modules/cpu/cpu.cpp": ["pipeline.hpp"],
    "tests/modules/pipeline/rob_test.cpp": ["rob/rob.h", "state/tables.h"],
}


@pytest.mark.parametrize("source, header, reason", [
    ("modules/cpu/cpu.cpp", "rob/rob.h", "not the pipeline's interface"),
    ("modules/cpu/cpu.cpp", "wiring.hpp", "not the pipeline's interface"),
    ("platform/tools/trace.cpp", "state/tables.h", "not the pipeline's interface"),
    ("modules/pipeline/rob/retire.c", "state/tables.h", "only the pipeline's wiring"),
    ("modules/pipeline/rob/retire.c", "wiring.hpp", "only the pipeline's wiring"),
    ("modules/pipeline/rob/retire.c", "bisq/launcher.h", "private to the unit bisq"),
    ("modules/pipeline/wires/wires.h", "rob/rob.h", "private to the unit rob"),
    ("modules/pipeline/bisq/bisq.h", "bisq/launcher.h", "private to the unit bisq"),
])
def test_an_include_that_reaches_into_the_pipeline(lint, tmp_path, source, header, reason):
    def lint_tree(tree):
        write(tmp_path, {name: "".join(f'#include "modules/pipeline/{each}"\n' for each in headers)
                         for name, headers in tree.items()})
        return lint("includes", ".")

    assert lint_tree(PIPELINE) == []
    (problem,) = lint_tree({source: [header]})
    assert problem.startswith(f"{source}:1: includes modules/pipeline/{header}, but ") and reason in problem


def test_a_cycle_of_includes(lint, tmp_path):
    write(tmp_path, {"tlm/a.h": '#include "b.h"', "tlm/b.h": '#include "tlm/c.h"', "tlm/c.h": ""})
    assert lint("includes", ".") == []
    write(tmp_path, {"tlm/c.h": '#include "a.h"', "tlm/user.c": '#include "a.h"'})
    assert lint("includes", ".") == ["tlm/a.h: a cycle of includes: tlm/a.h -> tlm/b.h -> tlm/c.h -> tlm/a.h"]


def compile_objects(folder, files):
    write(folder, files)
    commands = [{"directory": str(folder), "file": str(folder / name), "command": f"cc -o {name}.o -c {name}"}
                for name in files]
    (folder / "compile_commands.json").write_text(json.dumps(commands))
    for entry in commands:
        subprocess.run(entry["command"].split(), cwd=folder, check=True)


def test_files_that_need_each_other_through_a_third(lint, tmp_path):
    files = {"a.c": "int b(void); int total; int a(void) { return b(); }",
             "b.c": "int c(void); int b(void) { return c(); }",
             "c.c": "int c(void) { return 1; }",
             "user.c": "int a(void); int main(void) { return a(); }"}
    compile_objects(tmp_path, files)
    assert lint("symbols", ".", ".") == []
    compile_objects(tmp_path, {**files, "c.c": "extern int total; int c(void) { return total; }"})
    assert lint("symbols", ".", ".") == [
        "These 3 files need each other:", "  a.c -> b.c: b", "  b.c -> c.c: c", "  c.c -> a.c: total"]


def test_a_class_spread_over_two_files_is_a_cycle_and_a_shared_inline_function_is_not(lint, tmp_path):
    header = "struct Core { void run(); void halt(); void reset() {} };\n"
    run = header + "void Core::run() { reset(); halt(); }"
    compile_objects(tmp_path, {"run.cpp": run, "halt.cpp": header + "void Core::halt() { reset(); }"})
    assert lint("symbols", ".", ".") == []
    compile_objects(tmp_path, {"run.cpp": run, "halt.cpp": header + "void Core::halt() { run(); }"})
    assert lint("symbols", ".", ".")[1:] == ["  halt.cpp -> run.cpp: Core::run",
                                             "  run.cpp -> halt.cpp: Core::halt"]


def test_an_empty_tree_does_not_pass(lint, tmp_path):
    assert "no source file" in lint("includes", ".")[0]
    assert "compile_commands.json" in lint("symbols", ".", ".")[0]
    compile_objects(tmp_path, {})
    assert "nothing is built" in lint("symbols", ".", ".")[0]


def test_scripts_share_one_scope_and_a_finding_names_its_own_file_and_line(lint, tmp_path):
    write(tmp_path, {"parts.js": "// Parts.\nconst title = (run) => run?.name ?? 'none';\n",
                     "main.js": "// Main.\ndocument.body.append(title());\n"})
    assert lint("javascript", "parts.js", "main.js") == []
    write(tmp_path, {"main.js": "// Main.\ndocument.body.innerHTML = titel();\n"})
    found = [(line.split()[0], line.split()[-1]) for line in lint("javascript", "parts.js", "main.js")]
    assert found == [("parts.js:2:7:", "[no-unused-vars]"), ("main.js:2:1:", "[no-restricted-properties]"),
                     ("main.js:2:27:", "[no-undef]")]


@pytest.mark.parametrize("planted", [None, "modules/b.cpp", "modules/c.cpp", "modules/shared.hpp"])
def test_tidy_in_batches_reports_what_each_file_alone_would(lint, tmp_path, planted):
    files = {"modules/shared.hpp": "#pragma once\n",
             "modules/a.cpp": "static int twice() { return 1; }\n",
             "modules/b.cpp": "static int twice() { return 2; }\n",  # clashes with a.cpp in one text
             "modules/c.cpp": '#include "modules/shared.hpp"\n'}
    if planted:
        files[planted] += "inline int* none() { return 0; }\n"
    write(tmp_path, files)
    commands = [{"file": str(tmp_path / name), "command": f"c++ -I{tmp_path} -o {name}.o -c {name}"}
                for name in files if name.endswith(".cpp")]
    write(tmp_path, {"build/compile_commands.json": json.dumps(commands)})
    errors = [line.split(": ")[0] for line in lint("tidy", "build", ".") if ": error: " in line]
    assert errors == ([f"{tmp_path / planted}:2:29"] if planted else [])
