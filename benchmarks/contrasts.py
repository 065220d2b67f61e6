"""The table of docs/statistical-tests.md: false claims, power and coverage in simulated studies."""

from benchmarks.fitted_studies import copies, false_claims, twins
from benchmarks.simulated_studies import Setting, rates

STUDIES = 1000
SIMULATED = {
    "9 copies, 1,000 subjects": Setting(),
    "The same, one better by 0.05": Setting(gap=0.05),
    "2 copies, no luck": Setting(2, 300, luck=0),
    "2 copies, luck 0.05": Setting(2, 300, luck=0.05),
    "9 copies, 100 subjects of 10 recordings": Setting(9, 100, recordings=10),
    "4 copies, 3 repeats, accuracy": Setting(4, 300, repeats=3, metric="accuracy"),
    "4 copies, `train_share: 0.75`": Setting(4, 300, split="hold-out"),
    "4 copies, official split, 3 repeats": Setting(4, 300, folds=1, repeats=3, split="official"),
    "9 methods, 1,000 subjects, luck 0.05 in the reference alone": Setting(
        luck=0, reference_luck=0.05
    ),
}
FITTED = {
    "Fitted: 9 copies of a random search, `breast-cancer`": (copies, {}),
    "Fitted: 9 nearest centroids, pure noise": (
        twins,
        {"learner": "nearest centroid", "separation": 0},
    ),
    "Fitted: 9 nearest neighbours, equally good columns": (
        twins,
        {"learner": "nearest neighbour", "separation": 0.7},
    ),
}


def main():
    print("| Study | False claim | Gap found | Intervals cover |\n|---|--:|--:|--:|")
    for name, setting in SIMULATED.items():
        found = rates(setting, STUDIES, seed=2026)
        shares = f" | {found.found:.1%}" if setting.gap else f"{found.claimed:.1%} | "
        print(f"| {name} | {shares} | {found.covered:.1%} |", flush=True)
    for name, (study, settings) in FITTED.items():
        claimed, covered = false_claims(study, 9, STUDIES, seed=2026, **settings)
        print(f"| {name} | {claimed:.1%} | | {covered:.1%} |", flush=True)


if __name__ == "__main__":
    main()
