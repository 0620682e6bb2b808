"""Print how often U covers the truth in each regime: `covers.py [ERROR [WORDS [plain]]]`.

ERROR is the standard error that is wanted, in points. With `plain`, every error is drawn and the
hits are counted, as a check of the quicker way.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent))

from regimes import MISSTATED, REGIMES
from study import Study

FEWEST, MOST = 100, 800


def main(error="0.5", words="", way=""):
    print("| Regime | Covers, in % | Standard error | Trials | s of one | wrong-scatter, in % |")
    for name, regime in (REGIMES | MISSTATED).items():
        if words not in name:
            continue
        study = Study.of(regime, FEWEST, seed=1, draw_all=way == "plain")
        if (needed := round((study.deviation.max() / float(error)) ** 2)) > FEWEST:
            study = Study.of(regime, min(needed, MOST), seed=2, draw_all=way == "plain")
        covers, deviations = (
            ", ".join(f"{figure:.1f}" for figure in figures)
            for figures in (study.coverage, study.deviation)
        )
        print(
            f"| {name} | {covers} | {study.standard_error.max():.1f} | {len(study.errors)} "
            f"| {deviations} | {100 * study.part_with('wrong-scatter'):.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
