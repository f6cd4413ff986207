"""Readers of the trace formats, which check each format's own rules as they go."""

import json
import re
from collections import defaultdict
from dataclasses import dataclass, field

LINXTRACE_SCHEMA = "LC-TRACE1-1ABD8F1C22C0"
LINXTRACE_STAGES = (
    "F0 F1 F2 F3 F4 D1 D2 D3 IQ S1 S2 P1 I1 I2 E1 E2 E3 E4 W1 W2 LIQ LHQ STQ SCB MDB L1D BISQ "
    "BCTRL TMU TMA CUBE VEC TAU BROB ROB CMT FLS XCHK IB"
).split()


@dataclass
class Row:
    hart: int
    label: str = ""
    detail: str = ""
    lanes: dict = field(default_factory=lambda: defaultdict(list))  # of (stage, first cycle)
    producers: list = field(default_factory=list)
    end: int = None
    fate: str = None

    @property
    def steps(self):
        return self.lanes["0"]

    @property
    def stages(self):
        return [stage for stage, _ in self.steps]

    def at(self, stage):
        """The last cycle in which it entered the stage."""
        return dict(self.steps)[stage]


def read_kanata(path):
    header, start, *lines = [line.split("\t") for line in path.read_bytes().decode().split("\n")[:-1]]
    assert header == ["Kanata", "0004"] and start[0] == "C="
    now, rows = int(start[1]), []
    for command, number, *rest in lines:
        number = int(number)
        if command == "C":
            assert number > 0 and not rest
            now += number
            continue
        first, second = rest
        if command == "I":
            assert number == len(rows)
            rows.append(Row(hart=int(second)))
            continue
        row = rows[number]
        assert row.fate is None
        if command == "L":
            setattr(row, {"0": "label", "1": "detail"}[first], second)
        elif command == "S":
            assert not row.lanes[first] or row.lanes[first][-1][1] < now
            row.lanes[first].append((second, now))
        elif command == "E":
            assert row.lanes[first][-1][0] == second and row.lanes[first][-1][1] < now
            row.end = now
        elif command == "W":
            assert int(first) < number and second == "0"
            row.producers.append(rows[int(first)])
        else:
            assert command == "R"
            row.fate = {"0": "retired", "1": "flushed"}[second]
    return rows


def read_linxtrace(path):
    """The catalogue's rows, each with its `cells` and `status`."""
    meta, *events = map(json.loads, path.read_bytes().decode().splitlines())
    assert (meta["type"], meta["format"]) == ("META", "linxtrace.v1")
    assert [stage["stage_id"] for stage in meta["stage_catalog"]] == LINXTRACE_STAGES
    rows, lanes = meta["row_catalog"], [lane["lane_id"] for lane in meta["lane_catalog"]]
    assert [row["row_id"] for row in rows] == list(range(len(rows)))
    assert len({row["row_sid"] for row in rows}) == len(rows)
    kinds = ";".join(f"{row['row_id']}:{row['row_kind']}" for row in rows)
    digest = 1469598103934665603
    for byte in "|".join([LINXTRACE_SCHEMA, meta["stage_order_csv"], ",".join(lanes), kinds, "linxtrace.v1"]):
        digest = (digest ^ ord(byte)) * 0x100000001B3 % 2**64
    assert meta["contract_id"] == f"{LINXTRACE_SCHEMA}-{digest:016X}"
    for event in events:
        if event["type"] == "OP_DEF":
            rows[event["row_id"]].update(cells=[], status=None)
        elif event["type"] == "OCC":
            assert event["lane_id"] in lanes
            rows[event["row_id"]]["cells"].append(event)
        elif event["type"] == "RETIRE":
            assert rows[event["row_id"]]["status"] is None
            rows[event["row_id"]]["status"] = event["status"]
    for row in rows:
        cycles = [cell["cycle"] for cell in row["cells"]]
        ranks = [LINXTRACE_STAGES.index(cell["stage_id"]) for cell in row["cells"]]
        assert cycles == list(range(cycles[0], cycles[-1] + 1)) and ranks == sorted(ranks)
        statuses = {"CMT": ["ok", "trap"], "FLS": ["flush"]}.get(row["cells"][-1]["stage_id"], [None])
        assert row["status"] in statuses
    return rows


def read_perfetto(path):
    """The slices of each named process."""
    events = json.loads(path.read_bytes().decode())["traceEvents"]
    names = {event["pid"]: event["args"]["name"] for event in events if event["name"] == "process_name"}
    slices, last = defaultdict(list), {}
    for event in (event for event in events if event["ph"] == "X"):
        event["end"] = event["ts"] + event["dur"]
        before = last.get(event["tid"])
        if event["cat"] == "work":
            assert before["ts"] <= event["ts"] <= event["end"] <= before["end"]
        else:
            assert before is None or before["end"] <= event["ts"]
            last[event["tid"]] = event
        slices[names[event["pid"]]].append(event)
    return slices


def read_vcd(path):
    """Each signal's changes as (cycle, value), at 1 GHz."""
    definitions, changes = re.sub(r"\$comment.*?\$end", "", path.read_text(), flags=re.S).split(
        "$enddefinitions"
    )
    signals, scopes, by_code, now = {}, [], {}, None
    for keyword, text in re.findall(r"\$(\w+)(.*?)\$end", definitions, flags=re.S):
        words = text.split()
        if keyword == "timescale":
            assert words == ["1", "ps"]
        elif keyword == "scope":
            scopes.append(words[1])
        elif keyword == "upscope":
            scopes.pop()
        elif keyword == "var":
            by_code[words[2]] = signals[".".join([*scopes[1:], words[3]])] = []
    for line in changes.splitlines()[1:]:
        if line.startswith("#"):
            now = int(line[1:]) / 1000
        elif line and not line.startswith("$"):
            value, code = line[1:].split() if line.startswith("b") else (line[0], line[1:])
            by_code[code].append((now, int(value, 2)))
    return signals
