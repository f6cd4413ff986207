"""The quick share of the random campaign, and the campaign's own tools."""

import json
import re
import subprocess
from dataclasses import replace
from itertools import takewhile

import pytest
from campaign.forms import FORMS, ROOT, decode
from campaign.generate import SURVEY_EVERY, draw_setting, generate
from campaign.machines import draw_machine, read_parameters
from campaign.shrink import shrink
from campaign.trial import Trial

QUICK_SEEDS = range(48)
# Their bits are those of other forms, which the decoder reports.
ALIASES = {"bstart.call", "hl.bstart.call", "bstart.par"}
UNDEFINED = {"v.fclass"}  # it is generated, but its block traps


def campaign(binary, folder, *options):
    command = [ROOT / "scripts" / "campaign", "--binary", binary, "--failures", folder, "--jobs=1", *options]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize("part", range(4))
@pytest.mark.slow
def test_random_programs_agree_on_random_machines(binary, tmp_path, part):
    seeds = QUICK_SEEDS[part * 12 : (part + 1) * 12]
    done = campaign(binary, tmp_path, f"--seeds={seeds[0]}-{seeds[-1]}", "--instructions=15000")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "programs passed   12 of 12" in done.stdout
    assert re.search(r"memory waits +[1-9]", done.stdout), done.stdout + done.stderr


@pytest.mark.parametrize("path", sorted((ROOT / "tests" / "regressions").glob("*.s")), ids=lambda p: p.stem)
def test_regression(run, mode, path):
    notes = dict(re.findall(r"^# (options|exit code): (.*)", path.read_text(), re.MULTILINE))
    result = run(path, *notes.get("options", "").split(), mode=mode)
    assert result.code == int(notes["exit code"]), result.err


def test_the_quick_seeds_have_every_kind_of_setting():
    settings = [draw_setting(seed, 15000) for seed in QUICK_SEEDS]
    assert {setting.ring for setting in settings} == {0, 1, 2}
    for name in ("paging", "racy", "interrupt_budget", "debug_slots"):
        assert {bool(getattr(setting, name)) for setting in settings} == {False, True}, name
    assert any(setting.threads > 1 for setting in settings) and any(setting.cores > 1 for setting in settings)


def test_machines_put_every_resource_at_its_minimum_and_flip_every_flag(binary):
    parameters = read_parameters(binary)
    machines = [draw_machine(seed, parameters) for seed in range(4 * len(parameters))]
    assert {"core.rob_entries", "lsu.miss_at_e5", "engine.vec.jitter"} <= {each.key for each in parameters}
    for parameter in parameters:
        if parameter.names:
            default = parameter.names[parameter.default]
            assert {machine.get(parameter.key, default) for machine in machines} == set(parameter.names)
            continue
        values = {machine.get(parameter.key, parameter.default) for machine in machines}
        assert len(values) > 1 and parameter.least <= min(values) and max(values) <= parameter.most, parameter
        assert parameter.least in values or not parameter.is_resource, parameter


def test_some_machines_are_the_preset_and_some_are_near_it(binary):
    parameters = read_parameters(binary)
    machines = [draw_machine(seed, parameters) for seed in QUICK_SEEDS]
    assert {"preset": "accelerator"} in machines
    assert any("preset" in machine and len(machine) > 1 for machine in machines)


def executed_forms(trace, listing):
    """Scalar forms that retired or trapped, and each vector body whose block completed, up to a branch."""
    code = {int(at, 16): int(bits, 16) for at, bits in re.findall(r"# (\w+): (\w+)", listing)}
    addresses = sorted(code)
    steps = re.findall(r'"pc":(\d+),"insn":(\d+),"len":[1-9].*?"trap_valid":(\d)', trace)
    forms = {bits: decode(int(bits)) for bits in {bits for _, bits, _ in steps}}
    found = {form for form in forms.values() if form and not form.lowering.startswith("VECTOR")}
    in_vector_header, body = False, None
    for pc, bits, trapped in steps:
        lowering = forms[bits].lowering if trapped == "0" else "trap"
        if lowering == "DESCRIPTOR(B_TEXT)" and in_vector_header:
            body = int(pc) + 2 * (int(bits) >> 7)
        elif not lowering.startswith("DESCRIPTOR"):
            if body and lowering != "trap":
                inside = (decode(code[address]) for address in addresses[addresses.index(body) :])
                found.update(takewhile(lambda form: not form.lowering.startswith(("STOP", "JUMP")), inside))
            in_vector_header, body = re.match(r"HEADER\([MV]", lowering), None
    return found


@pytest.mark.slow
def test_programs_execute_every_form(run, linxsim, tmp_path):
    missing = {form for form in FORMS if form.mnemonic not in ALIASES | UNDEFINED}
    assert len(FORMS) == 740
    for seed in range(0, 60 * SURVEY_EVERY, SURVEY_EVERY):
        if not missing or draw_setting(seed, 1).harts > 1:
            continue
        result = run(generate(seed, 1).text(), "--trace", "trace.jsonl")
        assert result.code == 0, result.err
        missing -= executed_forms((tmp_path / "trace.jsonl").read_text(), linxsim("disasm", "program.s").out)
    assert sorted((form.mnemonic, form.layout) for form in missing) == []


def test_a_seed_always_gives_the_same_program(binary, tmp_path):
    printed = campaign(binary, tmp_path, "--seeds=7", "--print").stdout
    assert printed == generate(7, 100000).text() != generate(8, 100000).text()


def test_shrinking_keeps_only_what_the_failure_needs(binary):
    def fails(trial):
        return "mset" in trial.program.text() and "core.rob_entries" in trial.machine

    program = next(each for each in (generate(seed, 100000) for seed in range(50)) if "mset" in each.text())
    small = shrink(Trial(binary, program, {"core.rob_entries": 4, "core.p_tags": 30}), fails, 60)
    empty = replace(program, main=[], functions=[])
    assert fails(small) and small.machine == {"core.rob_entries": 4}
    assert small.program.setting.iterations == 1
    assert small.program.text().count("\n") < empty.text().count("\n") + 40


def test_a_wrong_result_is_reported_with_its_seed_and_shrunk(binary, tmp_path):
    faulty = tmp_path / "faulty"
    lie = f'case "$*" in *--check*) "{binary}" "$@" | tr 0-7 1-8;; *) exec "{binary}" "$@";; esac'
    faulty.write_text(f"#!/bin/sh\n{lie}\n")
    faulty.chmod(0o755)
    done = campaign(faulty, tmp_path, "--seeds=1", "--instructions=3000")
    assert done.returncode == 1
    assert "seed 1: different checksums" in done.stdout and "--seeds=1" in done.stdout
    assert "    loop_head\n    loop_tail\n    program_data" in (tmp_path / "seed1.s").read_text()


def test_a_journal_resumes_the_campaign(binary, tmp_path):
    journal = tmp_path / "journal"
    options = ["--instructions=1000", f"--journal={journal}"]
    campaign(binary, tmp_path, "--seeds=1-2", *options)
    done = campaign(binary, tmp_path, "--seeds=1-3", *options)
    records = [json.loads(line) for line in journal.read_text().splitlines()]
    assert [record["seed"] for record in records] == [1, 2, 3]
    assert "programs passed   3 of 3" in done.stdout
    assert f"instructions      {sum(record['instructions'] for record in records):,}" in done.stdout
