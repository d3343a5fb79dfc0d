"""The cover that a default run reports, on the real scenes where it is known, and how steady the count is."""

import numpy as np

from app.formats.cubes.opening import open_scene
from tests.benchmarks.measure import heading, line, verdict
from tests.benchmarks.real_scenes import SEEDS, default_run
from tests.support.cover_scores import COVER_SCENES, HYSU, POND, cover_errors, cover_scene, hysu_errors, pond_share
from tests.support.real_data import INDIAN_PINES, real
from tests.support.scenes import fractions_of

UNSCORED = {
    "Potsdam": "potsdam/enmap_potsdam.tif",
    "Cuprite crop": "cuprite/Rcuprite50x90x188.mat",
    "Indian Pines": INDIAN_PINES,
    "Paris": "paris_hyperion_ali/paris_data_hs_ms.mat",
    "Pavia": "pavia/Pavia.mat",
    "Corn kernel": "formats/envi/corn-kernel-hyperspectral.hdr",
}


def runs_on(scene):
    return [default_run(scene, seed) for seed in SEEDS]


def counts_of(runs):
    """With a question mark on each that says that it is unsure."""
    counts, unsure = [len(run.endmembers) for run in runs], [run.figures["count_is_unsure"] for run in runs]
    return " ".join(f"{count}{'?' * flag}" for count, flag in zip(counts, unsure, strict=True))


def is_steady(counts):
    return len(set(counts.replace("?", "").split())) == 1 or counts.count("?") >= len(SEEDS) - 1


def default_cover():
    heading("Cover, with the default seed", "Scene", "Counts of five seeds", "RMSE", "Worst share", "Target")
    scores = []
    for name in COVER_SCENES:
        runs = runs_on(scene := cover_scene(name))
        scores.append(cover_errors(name, fractions_of(runs[0]).reshape(scene.rows, scene.cols, -1)))
        line(
            name.capitalize().replace("Muufl", "MUUFL"),
            counts_of(runs),
            f"{scores[-1][1]:.3f}",
            f"{scores[-1][2]:.3f}",
            verdict("steady, or says not", is_steady(counts_of(runs))),
        )
    (_, rmse, share), surplus = np.mean(scores, axis=0), max(each[0] for each in scores)
    target = verdict("3; 0.112; 0.052", surplus <= 3 and rmse <= 0.112 and share <= 0.052)
    line("Mean", f"at most {surplus} more than classes", f"{rmse:.3f}", f"{share:.3f}", target)

    heading("Known areas", "Known area", "Counts of five seeds", "Default seed", "Worst seed", "Target")
    for name in HYSU:
        runs = runs_on(open_scene(str(real(f"hysu/{name}.tif"))))
        errors = [hysu_errors(name, run) for run in runs]
        worst = max(errors, key=lambda each: each[1])
        texts = (f"{found} of 5, areas off by {error:.0%}" for found, error in (errors[0], worst))
        line(f"HySU {name}", counts_of(runs), *texts, verdict("5; 10%", worst[0] == 5 and worst[1] <= 0.1))
    runs = runs_on(scene := open_scene(str(real(POND))))
    shares = [pond_share(scene, run) for run in runs]
    target = verdict("2–5%", min(shares) >= 0.02 and max(shares) <= 0.05)
    line("A pond", counts_of(runs), f"{shares[0]:.1%}", f"{max(shares):.1%}", target)

    heading("Scenes with no reference", "Scene with no reference", "Counts of five seeds")
    for title, name in UNSCORED.items():
        line(title, counts_of(runs_on(open_scene(str(real(name))))))


ACCURACY = (default_cover,)
