"""Made-up results whose conclusions are known, followed to the sentences, tables and figures."""

import itertools
import re

import numpy as np
import pytest

from ndsbench.report import plots, rankings, worst_plots
from ndsbench.report.advice import Advice
from ndsbench.report.comparison import write_report
from ndsbench.report.description import design_tables, track_description
from ndsbench.report.findings import findings
from ndsbench.report.overview import overview
from ndsbench.report.scores import Scores
from ndsbench.report.worst_tables import adversary_tables, worst_case_table
from ndsbench.study.case import Outcome, Row
from ndsbench.study.results import read_results, write_results

FAMILIES = {f"{family} {i}": family for family in ("smooth", "kinks", "jumps") for i in range(3)}


def scores_of(folder, rows, metric="relative", curves=None):
    study = {
        "name": None,
        "methods": [{"label": label} for label in dict.fromkeys(row.method for row in rows)],
        "problems": [
            {
                "label": row.problem,
                "family": FAMILIES.get(row.problem, ""),
                "source": row.problem.partition("/")[0] * ("/" in row.problem),
            }
            for row in rows
        ],
        "tuning": ["oracle", "data"],
        "tracks": {"t": metric},
        "noise_summaries": {},
        "setting": {"1": {"mu": 5.4, "s": 2, "p": 2, "metric": "C"}},
    }
    write_results(folder, study, [Outcome(row, curves and curves(row)) for row in rows])
    return Scores(read_results(folder))


def measured(method, error, problem="smooth 0", noise="white", seed=0, n=300, tuning="data", **columns):
    case = method, tuning, problem, columns.pop("information", "samples"), noise, 1, n, 0.01, seed
    return Row(*case, columns.pop("status", "ok"), track="t", error_relative=error, **{"seconds": 0.002} | columns)


def cells(table):
    return {row[0]: dict(zip(table.header, row, strict=True)) for row in table.rows}


def front(scores):
    return findings(scores, {track.name: Advice(track, scores.families) for track in scores.tracks}).front


@pytest.fixture
def contest(tmp_path):
    """`even` errs 0.1. `sharp` is 4 times better on kinks under white noise, `robust` 2 times under spikes, and `lucky`
    100 times on one smooth problem; elsewhere each is 3 times worse. Jumps multiply every error by 50."""
    rows = []
    for problem, noise, seed in itertools.product(FAMILIES, ("white", "spikes"), range(2)):
        factors = {
            "sharp": 1 / 4 if (FAMILIES[problem], noise) == ("kinks", "white") else 3,
            "even": 1,
            "robust": 1 / 2 if noise == "spikes" else 3,
            "lucky": 1 / 100 if (problem, noise) == ("smooth 0", "white") else 3,
        }
        size = 5 if FAMILIES[problem] == "jumps" else 0.1
        rows += [measured(method, size * factor, problem, noise, seed) for method, factor in factors.items()]
    return scores_of(tmp_path, rows)


def test_the_first_screen_says_which_method_to_use_for_what(contest):
    assert front(contest) == [
        "On t, tuned from the data, even is the most accurate; the next, robust, errs 1.22 times [1.22, 1.22] as much. "
        "That holds on these 9 problems, and may not generalise.",
        "By signal, under white noise, use sharp for kinks; for smooth, these cases show no clear choice; "
        "for jumps, no method beats answering zero.",
        "By noise, use robust for spikes; even for white.",
        "On t, sharp is number 3 of 4, with 1.98 times the error of even.",
    ]


def test_the_ranking_s_every_cell(contest):
    (track,) = contest.tracks
    shown = cells(rankings.ranking_table(track, "data"))
    assert list(shown) == ["even", "robust", "sharp", "lucky"]
    assert shown["robust"] == {
        "method": "robust",
        "error": f"{0.1 * 50 ** (1 / 3) * 1.5**0.5:.3f}",
        "over the leader": "1.22 [1.22, 1.22]",
        "median": "1.22",
        "differs": "here only",
        "decided by": "–",
        "best in": "50%",
        "worse than zero": "33%",
        "solved": "36 of 36",
        "ms": "2.00",
    }
    assert (shown["lucky"]["median"], shown["even"]["best in"]) == ("3.00", "28%")


def test_the_tables_by_problem_by_pair_and_by_kind(contest):
    (track,) = contest.tracks
    advice = Advice(track, contest.families)
    by_problem = cells(rankings.problem_table(track, "data"))["kinks 1"]
    assert [by_problem[key] for key in ("best error", "sharp", "even")] == ["0.0866", "1.00", "1.15"]
    pairs = cells(rankings.pair_table(track))
    assert (pairs["robust"]["even"], pairs["even"]["robust"]) == ("1.22*", "0.816*")
    (table,) = rankings.signal_and_noise_table(track, advice)
    assert table.rows == [
        ["smooth", "unclear", "robust"],
        ["kinks", "sharp", "robust"],
        ["jumps", "none beats zero", "none beats zero"],
    ]
    (table,) = rankings.advice_table(track, advice)
    assert ["signal", "kinks", "sharp", "sharp", "0.0250", "4.00", "6"] in table.rows


def test_the_overview_shows_each_error_over_its_column_s_best(contest):
    (track,) = contest.tracks
    (drawing,) = overview([track], {"t": Advice(track, contest.families)})
    by_signal, _ = drawing.figure.axes
    texts = {text.get_position(): text.get_text() for text in by_signal.texts}
    assert [texts[1, row] for row in range(4)] == ["4.0", "12", "1.0", "12"]
    assert (len(by_signal.lines), {round(np.mean(line.get_xdata())) for line in by_signal.lines}) == (4, {2})


def test_the_description_says_what_was_run(contest):
    text = track_description(contest, contest.tracks[0])
    assert all(
        words in text for words in ("9 problems", "N = 300", "evenly spaced", "1% of the signal's", "zero scores 1")
    )
    (table,) = design_tables(contest)
    assert table.rows == [["t", "samples", noise, "300", "1%", "1", "9", "2", "72"] for noise in ("white", "spikes")]


@pytest.mark.parametrize(
    ("errors", "words"),
    [
        ([0.9, 0.9, 100], "better than b; one problem, smooth 2, decides first place"),
        ([0.8, 1.5, 1.5, 1.5, 1.5], "do not show it to be better than b"),
        ([2], "one draw of one problem cannot tell"),
    ],
)
def test_a_lead_is_claimed_no_more_firmly_than_it_holds(tmp_path, errors, words):
    rows = [measured(m, e, p) for p, error in zip(FAMILIES, errors, strict=False) for m, e in (("a", 1), ("b", error))]
    assert words in front(scores_of(tmp_path, rows))[0]


@pytest.mark.parametrize(
    ("on_kinks", "seeds", "advice"),
    [
        ([0.08, 0.08, 0.08], 2, "By signal, use b for kinks; a for smooth and jumps."),
        ([0.095, 0.095, 0.095], 2, "By signal, use a for every kind tried."),
        (
            [0.03, 0.095, 0.095],
            2,
            "By signal, use a for smooth and jumps; for kinks, these cases show no clear choice.",
        ),
        ([0.08, 0.08, 0.08], 1, None),
    ],
    ids=["a clear gain", "under a tenth", "from one problem", "too few cases"],
)
def test_advice_needs_a_gain_of_a_tenth_that_holds(tmp_path, on_kinks, seeds, advice):
    errors = dict.fromkeys(FAMILIES, 0.2) | {f"kinks {i}": error for i, error in enumerate(on_kinks)}
    rows = [measured("a", 0.1, problem, seed=seed) for problem in errors for seed in range(seeds)]
    rows += [measured("b", error, problem, seed=seed) for problem, error in errors.items() for seed in range(seeds)]
    assert front(scores_of(tmp_path, rows))[1:] == ([advice] if advice else [])


def test_failures_open_the_report_and_are_counted(tmp_path):
    rows = [measured("a", 0.1, seed=seed) for seed in range(3)]
    rows += [
        measured("b", None, seed=seed, status=status, reason="why")
        for seed, status in enumerate(["skipped", "error", "error"])
    ]
    assert front(scores_of(tmp_path, rows))[0] == "Some cases failed: 2 of b."
    (table,) = rankings.trouble_table(rows)
    assert table.rows == [["b", "error", "why", "2"], ["b", "skipped", "why", "1"]]


def test_a_rule_s_median_and_worst_decile(tmp_path):
    rows = [measured("a", 0.5, seed=seed, tuning="oracle") for seed in range(11)]
    rows += [measured("a", 0.5 * (1 + seed), seed=seed) for seed in range(11)]
    (table,) = rankings.rule_table(scores_of(tmp_path, rows).tracks)
    assert table.rows == [["a", "t", "6.00 / 10.0"]]


def test_ends_and_bands_have_their_own_columns(tmp_path):
    rows = [
        measured(
            method, 0.1, seed=seed, error_c_ends=ends, error_c_interior=inside, band_coverage=coverage, band_width=width
        )
        for method, ends, inside in (("a", 6, 1), ("b", 2, 4))
        for seed, (coverage, width) in enumerate([(1, 0.1), (1, 0.2), (0.4, 9)])
    ]
    scores = scores_of(tmp_path, rows)
    (track,) = scores.tracks
    assert next(rankings.ends_table([track], ["a", "b"])).rows == [["a", "3.00", "1.00"], ["b", "1.00", "4.00"]]
    assert next(rankings.band_table(track, Advice(track, scores.families))).rows == [["all", *["80%", "0.200"] * 2]]


@pytest.mark.parametrize(("seeds", "bands"), [(3, 0), (10, 1)])
def test_lines_are_geometric_means_and_few_seeds_get_no_percentiles(tmp_path, seeds, bands):
    rows = [measured("a", 2.0**seed / n, n=n, seed=seed) for n in (100, 300) for seed in range(seeds)]
    rows += [measured("a", 1e6, "smooth 1")]  # run at one N only, so it would bend the line
    scores = scores_of(tmp_path, rows)
    (drawing,) = plots.errors(scores, scores.tracks[0])
    (axes,) = drawing.figure.axes
    assert axes.lines[0].get_ydata() == pytest.approx(2 ** ((seeds - 1) / 2) / np.array([100, 300]))
    assert len(axes.collections) == bands


@pytest.mark.parametrize(("miss", "label"), [(1e-9, "error in f′"), (0.5, "f′")])
def test_errors_are_drawn_where_the_curves_would_look_alike(tmp_path, miss, label):
    lines = {"t": [0, 1], "truth": [0, 1], "recovered": [0, 1], "error": [miss, miss]}
    scores = scores_of(tmp_path, [measured("a", miss)], curves=lambda row: lines)
    (drawing,) = plots.curves(scores, scores.tracks[0])
    (axes,) = drawing.figure.axes
    assert (axes.get_ylabel(), axes.lines[-1].get_ydata()[0]) == (label, miss)


def test_a_profile_is_the_share_of_cases_within_a_factor_of_the_best(contest):
    (drawing,) = plots.profiles(contest)
    factors, shares = next(line for line in drawing.figure.axes[0].lines if line.get_gid() == "even").get_data()
    assert np.interp([1.5, 3, 5], factors, shares) == pytest.approx([10 / 36, 28 / 36, 34 / 36])


@pytest.fixture
def worst(tmp_path):
    """The optimum falls like N^-2.9 until N = 13. Truncation has 1.25 times that, but 1.5 at N = 4."""
    rows = []
    for n in (4, 8, 16, 32):
        optimum = min(n, 13) ** -2.9
        for tuning, error, guarantee in (
            ("minimax", 1, 1.5 if n == 4 else 1.25),
            ("delta", 1, 1.8),
            ("data", 700, np.inf),
        ):
            case = "cut", tuning, "worst-case", "coefficients", "adversarial", 1, n, 1e-6, 0
            rows.append(Row(*case, "ok", error_c=error * optimum, guarantee=guarantee * optimum, optimum=optimum))
    return scores_of(tmp_path, rows)


def test_the_worst_case_s_sentence_covers_every_cell_and_its_table_the_central_one(worst):
    (sentence,) = front(worst)
    assert ("within 1.50 times" in sentence, "err 700 times" in sentence) == (True, True)
    assert "and 1.80 times if told only the noise level" in sentence
    assert "Over the 4 combinations" in findings(worst, {}).further[0]
    (table,) = worst_case_table(worst)
    assert (table.rows, "N = 32" in table.note) == ([["cut", "1.25", "≤ 1.80", "≥ 700"]], True)


def test_the_plot_against_n_has_the_theory_s_slope_up_to_n_min(worst):
    (drawing,) = worst_plots.errors(worst)
    (axes,) = drawing.figure.axes
    lines = {line.get_gid(): np.array(line.get_data(), dtype=float) for line in axes.lines}
    x, y = lines["theory's slope"]
    assert (x.tolist(), np.polyfit(np.log(x), np.log(y), 1)[0]) == ([4, 13], pytest.approx(-(5.4 - 2 + 1 / 2 - 1)))
    assert (lines[None][0].tolist(), axes.texts[0].get_text().strip()) == ([13, 13], "N_min = 13")
    assert lines["cut"][1] / lines["optimum"][1] == pytest.approx([1.5, 1.25, 1.25, 1.25])


def test_a_method_that_ran_on_few_problems_reorders_nothing_and_is_said_to_be_better_there(tmp_path):
    errors = {"smooth 0": (1, 100), "smooth 1": (1, 100), "smooth 2": (2, 1)}
    rows = [
        measured(method, error, problem)
        for problem in errors
        for method, error in zip("ab", errors[problem], strict=True)
    ]
    scores = scores_of(tmp_path, [measured("c", 0.5, "smooth 2"), *rows])
    assert scores.tracks[0].matrix.ranking == ["a", "b", "c"]
    assert front(scores) == [
        "On t, tuned from the data, a ranks first because it solves more cases; "
        "the error is less with c (1 of 3 cases).",
        "On t, c is number 3 of 3, with 0.25 times the error of a on the 1 of 3 cases that it solved.",
    ]


def test_methods_that_share_no_case_are_not_compared(tmp_path):
    scores = scores_of(tmp_path, [measured("a", 0.1, "smooth 0"), measured("b", 0.2, "kinks 0")])
    assert front(scores) == ["On t, tuned from the data, a and b share no case, so they cannot be compared."]
    assert "1 of 2" in write_report(scores.results)


def test_a_method_that_the_oracle_cannot_tune_is_not_said_to_be(tmp_path):
    scores = scores_of(tmp_path, [measured("a", 0.1, tuning="oracle"), measured("b", 0.2)])
    scores.study["tuning"] = ["oracle"]
    assert "knows the truth where a method allows it" in front(scores)[0]


def test_advice_by_size_uses_only_the_problems_run_at_every_size(tmp_path):
    rows = [measured("a", 1 / n, n=n) for n in (300, 100)] + [measured("a", 50, "kinks 0")]
    scores = scores_of(tmp_path, rows)
    choices = Advice(scores.tracks[0], scores.families).breakdowns["size"].choices
    assert [choice.matrix.score("a") for choice in choices.values()] == pytest.approx([1 / 100, 1 / 300])


@pytest.mark.parametrize(("label", "simulated"), [("twin: polynomial", True), ("twin_engine", False)])
def test_only_twins_are_called_simulated(tmp_path, label, simulated):
    scores = scores_of(tmp_path, [measured("a", 0.1, label, "recorded")])
    assert ("simulated twins" in front(scores)[0]) == simulated


def test_rules_are_compared_only_on_the_cases_where_all_were_tried(tmp_path):
    errors = {(300, "oracle"): 0.1, (300, "data"): 0.2, (300, "gcv"): 0.3, (100, "oracle"): 0.1, (100, "data"): 0.9}
    rows = [measured("a", error, n=n, tuning=tuning) for (n, tuning), error in errors.items()]
    (table,) = rankings.rule_table(scores_of(tmp_path, rows).tracks)
    assert cells(table)["a"] == {"method": "a", "track": "t", "default": "2.00 / –", "gcv": "3.00 / –"}


def test_grids_are_compared_under_the_same_noise(tmp_path):
    """Spikes were run on even samples alone. They favour `b`, which must not make it the choice for that grid."""
    errors_of_b = {("samples", "white"): 0.2, ("random-samples", "white"): 0.8, ("samples", "spikes"): 0.0125}
    rows = [
        measured(method, error, noise=noise, seed=seed, information=information)
        for (information, noise), error_of_b in errors_of_b.items()
        for method, error in (("a", 0.1), ("b", error_of_b))
        for seed in range(5)
    ]
    scores = scores_of(tmp_path, rows)
    by_grid = Advice(scores.tracks[0], scores.families).breakdowns["grid"]
    assert by_grid.title == "By grid, under white noise"
    assert {grid: choice.method for grid, choice in by_grid.choices.items()} == {"samples": "a", "random-samples": "a"}


def test_the_sentence_on_the_ends_has_their_error_over_the_interior_s(tmp_path):
    rows = [measured("a", 0.1, seed=seed, error_c_ends=ends, error_c_interior=2) for seed, ends in enumerate([4, 16])]
    scores = scores_of(tmp_path, rows)
    further = findings(scores, {"t": Advice(scores.tracks[0], scores.families)}).further
    assert further == ["On t, the derivative from a errs 4.00 times as much at the ends as inside."]


def test_an_adversary_forces_only_the_least_error_of_any_method(tmp_path):
    case = "data", "f1", "coefficients", "adversarial", 1, 32, 1e-6, 0
    rows = [Row(method, *case, "ok", error_hidden=error, optimum=4) for method, error in (("a", 8), ("b", 1), ("c", 2))]
    forced, _ = adversary_tables(scores_of(tmp_path, rows))
    assert forced.rows == [["32", "0.250"]]


def test_the_plot_against_delta_has_the_theory_s_rate(tmp_path):
    """The rate is (μ - 2r + 1/s - 1) / (μ - 1/p + 1/s)."""
    case = "cut", "minimax", "worst-case", "coefficients", "adversarial", 1, 32
    rows = [Row(*case, delta, 0, "ok", guarantee=2 * delta, optimum=delta) for delta in (1e-6, 1e-4, 1e-2)]
    (drawing,) = worst_plots.errors(scores_of(tmp_path, rows))
    (axes,) = drawing.figure.axes
    x, y = next(line for line in axes.lines if line.get_gid() == "theory's slope").get_data()
    assert np.polyfit(np.log(x), np.log(y), 1)[0] == pytest.approx(2.9 / 5.4)


def test_every_problem_that_the_subject_loses_on_is_named_worst_first(tmp_path):
    losses = {"smooth 0": 2, "smooth 1": 2, "smooth 2": 3}
    rows = [measured(m, e, p, seed=seed) for p in losses for seed in range(2) for m, e in (("a", losses[p]), ("b", 1))]
    scores = scores_of(tmp_path, rows)
    further = findings(scores, {"t": Advice(scores.tracks[0], scores.families)}).further
    (sentence,) = (sentence for sentence in further if "a loses on" in sentence)
    assert re.findall(r"smooth (\d)", sentence) == ["2", "0", "1"]


def test_a_runner_up_that_differs_is_not_named_as_level_with_the_leader(tmp_path):
    errors = {"a": [1, 1, 1], "steady": [1.1, 1.1, 1.1], **{f"wild {i}": [0.5, 3, 3 + i] for i in range(4)}}
    rows = [measured(method, error, f"smooth {i}") for method in errors for i, error in enumerate(errors[method])]
    assert "better than wild 0 or 3 others" in front(scores_of(tmp_path, rows))[0]


def test_a_method_that_wins_every_case_of_two_problems_is_said_to_and_no_more(tmp_path):
    errors = {"smooth 0": [2, 2.2], "kinks 0": [90, 110]}
    rows = [
        measured(method, error, problem, seed=seed)
        for problem in errors
        for seed, worse in enumerate(errors[problem])
        for method, error in (("a", 0.001), ("b", 0.001 * worse))
    ]
    scores = scores_of(tmp_path, rows)
    sentence = front(scores)[0]
    assert "a is the most accurate in every case; the next, b, errs 14 times" in sentence
    assert sentence.endswith("That holds on these 2 problems, and may not generalise.")
    table = rankings.ranking_table(scores.tracks[0], "data")
    low, high = map(float, re.findall(r"[\d.]+", cells(table)["b"]["over the leader"])[1:])
    assert (cells(table)["b"]["differs"], 5 < low < high < 40, "may not generalise" in table.note) == (
        "here only",
        True,
        True,
    )


def record(method, error, name, floor, noise="paired"):
    return measured(method, error, name, noise, information="measured", floor=2 * floor, truth_rms=2)


@pytest.mark.parametrize(
    ("floor", "words"),
    [(0.04, "a is the most accurate; the next, b, errs 1.50 times"), (0.06, "a is level with b, once differences")],
)
def test_no_conclusion_is_drawn_from_a_difference_under_the_floor(tmp_path, floor, words):
    rows = [
        record(method, error, f"source {i}/r", floor) for i in range(6) for method, error in (("a", 0.1), ("b", 0.15))
    ]
    scores = scores_of(tmp_path, rows)
    assert words in front(scores)[0]
    shown = cells(rankings.ranking_table(scores.tracks[0], "data"))["b"]
    assert (shown["differs"], shown["best in"]) == (("yes", "0%") if floor < 0.05 else ("no", "100%"))


def test_records_from_one_source_cannot_show_a_general_lead(tmp_path):
    rows = [record(method, error, f"one/{i}", 0) for i in range(9) for method, error in (("a", 0.1), ("b", 0.2))]
    assert front(scores_of(tmp_path, rows))[0].endswith("That holds on these 9 records, and may not generalise.")


def test_paired_records_get_their_own_sentence(tmp_path):
    errors = {"paired": (0.2, 0.1), "white": (0.1, 0.9)}
    rows = [
        record(method, error, f"{i}/{noise}", 0.01, noise)
        for noise in errors
        for i in range(5)
        for method, error in zip("ab", errors[noise], strict=True)
    ]
    overall, paired, *_ = front(scores_of(tmp_path, rows))
    assert "a is the most accurate" in overall
    assert paired.startswith("On the 5 records whose derivative was measured apart, b is the most accurate")
