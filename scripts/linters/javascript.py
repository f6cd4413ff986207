"""Runs ESLint over the report's scripts. They share the page's one scope, so they are checked as one text."""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

SETTINGS = Path(__file__).resolve().parents[2] / ".eslintrc.json"
DEBIAN_MODULES = "/usr/share/nodejs"  # a Node.js that is not Debian's does not look there


def problems(scripts: list[Path]) -> Iterator[str]:
    lines = [(f"{script}:{number}", line) for script in scripts
             for number, line in enumerate(script.read_text(encoding="utf-8").splitlines(), 1)]
    search = os.pathsep.join(filter(None, [os.environ.get("NODE_PATH"), DEBIAN_MODULES]))
    done = subprocess.run(["eslint", "--no-eslintrc", "--config", str(SETTINGS), "--stdin", "--format=json"],
                          input="".join(line + "\n" for _, line in lines), stdout=subprocess.PIPE,
                          encoding="utf-8", env={**os.environ, "NODE_PATH": search})
    if not done.stdout.startswith("["):
        sys.exit(f"eslint did not run: status {done.returncode}")
    for message in json.loads(done.stdout)[0]["messages"]:
        place, _ = lines[min(message["line"], len(lines)) - 1]
        yield f"{place}:{message['column']}: {message['message']} [{message['ruleId'] or 'syntax'}]"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scripts", type=Path, nargs="+")
    found = list(problems(parser.parse_args().scripts))
    sys.stdout.writelines(problem + "\n" for problem in found)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
