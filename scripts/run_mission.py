"""Plan a mission: `python scripts/run_mission.py missions/mission_04.json`. The same as `kneedeap plan`."""

import sys

from kneedeap.cli import main

if __name__ == "__main__":
    main(["plan", *sys.argv[1:]])
