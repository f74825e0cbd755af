"""Fuzzes every target, or those named, for so many seconds each.

python -m tests.fuzz SECONDS [TARGET ...]
"""

import subprocess
import sys

from tests.fuzz.link_targets import TARGETS
from tests.fuzz.targets import READERS

HARNESSES = dict.fromkeys(TARGETS, "link") | dict.fromkeys(READERS, "readers")

seconds, *names = sys.argv[1:]
if unknown := set(names) - set(HARNESSES):
    sys.exit(f"No target is named {unknown.pop()}. There are {', '.join(HARNESSES)}.")
failed = []
for name in names or HARNESSES:
    harness = [sys.executable, "-m", f"{__package__}.{HARNESSES[name]}"]
    done = subprocess.run(
        [*harness, name, f"-max_total_time={seconds}"], capture_output=True, errors="replace"
    )
    print(f"{name}:", done.stderr.splitlines()[-1], flush=True)
    if done.returncode:
        print(done.stdout[-4000:], done.stderr[-2000:], flush=True)
        failed.append(name)
if failed:
    sys.exit(f"Failed: {', '.join(failed)}.")
