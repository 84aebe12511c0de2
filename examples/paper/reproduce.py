"""Runs all drivers, draws the figures and judges the claims. Exits with 1 if a claim fails."""

import argparse
import subprocess
import sys
from pathlib import Path

from claims import (as_table, driven_claims, further_claims, paper_claims, spin_and_flow_claims,
                    step_hook_claims)
from results import Results, run_all


def judge(results: Results, folder: Path) -> int:
    from_paper = paper_claims(results)
    further = [further_claims(results), driven_claims(results), step_hook_claims(results),
               spin_and_flow_claims(results)]
    tables = [as_table(claims, "Target") for claims in further]
    text = "\n\n".join([*tables, as_table(from_paper, "The paper")]) + "\n"
    (folder / "claims.md").write_text(text, encoding="utf-8")
    print("\n" + text)
    verdicts = [claim.verdict() for claims in (from_paper, *further) for claim in claims]
    print(f"{verdicts.count('holds')} claims hold, {verdicts.count('differs')} of the paper's "
          f"differ as expected, {verdicts.count('FAILS')} fail.")
    return 1 if "FAILS" in verdicts else 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binaries", type=Path, help="the folder of the built drivers")
    parser.add_argument("folder", type=Path, help="where the CSV files and figures go")
    parser.add_argument("--mpiexec", default="mpiexec", help="the MPI launcher; empty for none")
    parser.add_argument("--no-figures", action="store_true", help="do without matplotlib")
    options = parser.parse_args()
    try:
        options.folder.mkdir(parents=True, exist_ok=True)
        results = run_all(options.binaries, options.folder, options.mpiexec)
    except (OSError, subprocess.CalledProcessError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    if not options.no_figures:
        from figures import draw_all
        print()
        draw_all(results, options.folder)
    return judge(results, options.folder)


if __name__ == "__main__":
    sys.exit(main())
