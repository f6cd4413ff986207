"""Random legal configurations, drawn from what `linxsim params` declares."""

import random
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

Machine = dict[str, int | str]  # "preset", if it has one, and the parameters that differ from that
PRESET = "accelerator"
STYLES = ["near default"] * 2 + ["mixed"] * 3 + ["wide"] * 2 + ["least", "preset", "near preset"]

# The trial decides these, or relies on their defaults.
FIXED = {"core.threads", "core.watchdog_cycles", "icache.ecc_error_lookup", "memory.size"}
FIXED |= {"core.check_invariants", "soc.cores", "soc.clock_mhz", "soc.stack_size"}
FIXED |= {"core.strict_calls", "core.user_reaches_banks"}  # the programs count on the default rules
ROW = re.compile(r"^\| `(\S+)` \| (\w+) \| (.+?) \| .+? \| (?!Unused)", re.MULTILINE)
VALUE = re.compile(r"^(\S+) +(\w+)", re.MULTILINE)
CHOICE = re.compile(r"^(\S+) .*?\(one of (.+?);", re.MULTILINE)
MAY_BE_LARGEST = ("core.", "lsu.", "mmu.", "dcache.misses")  # the others would only cost the host memory
TILE_BYTES_OF_A_THREAD = 34 * 4096
DELAYS = ("latency", "jitter", "interval", "merge_cycles")


@dataclass(frozen=True)
class Parameter:
    key: str
    default: int
    least: int
    most: int
    power_of_two: bool
    in_preset: int
    names: tuple[str, ...] = ()  # of a choice, such as a policy; its numbers are indices into them

    @property
    def is_resource(self) -> bool:
        return self.most > 1 and not self.names and not self.key.endswith((*DELAYS, "seed"))

    def draw(self, rng: random.Random, low: int) -> int:
        """From `low` to a few times the default, with every magnitude as likely."""
        high = min(self.most, max(4 * self.default, 40))
        value = min(high, int((low + 1) * ((high + 2) / (low + 1)) ** rng.random()) - 1)
        return 1 << value.bit_length() - 1 if self.power_of_two else value


def number(text: str) -> int:
    return int(text) if text.isdigit() else int(text == "true")


def read_parameters(binary: Path) -> list[Parameter]:
    page = subprocess.check_output([binary, "params", "--format", "markdown"], text=True)
    choices = dict(CHOICE.findall(subprocess.check_output([binary, "params"], text=True)))
    preset = dict(VALUE.findall(subprocess.check_output([binary, "params", f"--preset={PRESET}"], text=True)))
    found = []
    for key, default, allowed in ROW.findall(page.split("## Presets")[0]):
        if key in choices:
            names = tuple(choices[key].split(", "))
            initial, in_preset = names.index(default), names.index(preset[key])
            found.append(Parameter(key, initial, 0, len(names) - 1, False, in_preset, names))
            continue
        least, most = map(int, re.findall(r"\d+", allowed)[-2:] or (0, 1))
        found.append(Parameter(key, number(default), least, most, "power" in allowed, number(preset[key])))
    return [parameter for parameter in found if parameter.key not in FIXED]


def make_legal(values: dict[str, int], threads: int) -> None:
    values["tile.capacity"] = max(values["tile.capacity"], threads * TILE_BYTES_OF_A_THREAD)
    values["icache.bundle_bytes"] = min(values["icache.bundle_bytes"], values["icache.line_bytes"])
    for cache in ("icache", "dcache", "l2"):
        one_set = values[f"{cache}.ways"] * values.get(f"{cache}.line_bytes", 64)
        values[f"{cache}.size"] = max(values[f"{cache}.size"], one_set)


def draw_machine(seed: int, parameters: list[Parameter], threads: int = 1) -> Machine:
    """Successive seeds put each resource at its minimum in turn, on machines of every style."""
    rng = random.Random(f"machine {seed}")
    style = rng.choice(STYLES)
    machine: Machine = {"preset": PRESET} if style.endswith("preset") else {}
    resources = [parameter for parameter in parameters if parameter.is_resource]
    if style == "preset":
        return machine
    base = {each.key: each.in_preset if machine else each.default for each in parameters}
    values = dict(base)
    for parameter in parameters:
        if parameter.names:
            if rng.random() < 0.7:
                values[parameter.key] = rng.randrange(len(parameter.names))
        elif parameter.most == 1:
            values[parameter.key] ^= rng.random() < 0.4
        elif parameter.key.startswith(MAY_BE_LARGEST) and rng.random() < (0.3 if style == "wide" else 0.02):
            values[parameter.key] = parameter.most if parameter.is_resource else parameter.default
        elif parameter.is_resource and style == "wide":
            values[parameter.key] = parameter.draw(rng, parameter.default)
        elif parameter.is_resource and rng.random() < {"least": 0.85, "mixed": 0.08}.get(style, 0):
            values[parameter.key] = parameter.least
        elif rng.random() < (0.1 if style.startswith("near") else 0.5):
            values[parameter.key] = parameter.draw(rng, parameter.least)
    starved = resources[seed % len(resources)]
    values[starved.key] = starved.least
    if starved.key.endswith(".size"):
        values[starved.key.replace("size", "ways")] = 1
        values["icache.line_bytes"] = min(values["icache.line_bytes"], 64)
    make_legal(values, threads)
    changed = [(each, values[each.key]) for each in parameters if values[each.key] != base[each.key]]
    return machine | {each.key: each.names[value] if each.names else value for each, value in changed}
