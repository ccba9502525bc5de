"""Print the requirements of one of Platoon's extras, so that pip can add them without a rebuild."""

import re
import sys
from importlib.metadata import requires

listed = [
    match
    for line in requires("platoon") or []
    if (match := re.match(r"(.*); extra == .(\w+)", line))
]
wanted = [match[1] for match in listed if match[2] == sys.argv[1]]
if not wanted:
    sys.exit(f"no such extra; there are {', '.join(sorted({match[2] for match in listed}))}")
print("\n".join(wanted))
