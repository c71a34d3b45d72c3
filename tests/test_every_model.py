"""Every model through every table and output; and option combinations on awkward data.

For a longer sweep, run `python -m tests.benchmarks.sweep`.
"""

import zipfile
from io import BytesIO

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from allsubsets import analyze
from allsubsets.spec.models import MODELS
from tests.every_output import awkward_case, every_file, every_table, gives_results, survey

ALWAYS_GIVEN = {
    *("fit", "coefficients", "best_subsets", "stepwise", "subsets", "outcomes", "variables"),
    *("importance", "conditional", "dominance", "suppressors", "noise_test"),
    *("bootstrap", "intervals", "differences", "reproducibility", "patterns", "rank_stability"),
    *("selection", "subset_intervals", "segments", "segment_tests", "segment_differences"),
}


@pytest.mark.parametrize("choice", MODELS.values(), ids=MODELS)
@pytest.mark.slow
def test_a_model_gives_every_table_and_file_and_its_setup_repeats_it(choice, tmp_path):
    frame = survey(choice, np.random.default_rng(0))
    result = analyze(
        frame,
        ["y", "z"] if choice.joint else "y",
        [*"abcd", "kind"],
        model=choice.name,
        pseudo_r2=(choice.fit_indices or ["auto"])[-1],
        always=["kind"],
        groups={"pair": ["c", "d"]},
        cluster="team",
        by="wave",
        noise=True,
        bootstrap=20,
        extra_sheets="all",
    )
    tables = every_table(result)
    assert set(tables) >= ALWAYS_GIVEN
    fit = result.fit.iloc[0]
    assert result.importance.general.sum() == pytest.approx(fit.r2 - fit.r2_always)
    files = every_file(result)
    for suffix, content in files.items():
        with zipfile.ZipFile(BytesIO(content)) as package:
            words = b"".join(map(package.read, package.namelist())).decode(errors="ignore")
        assert result._results.fit_name[1:].replace("'", "’") in words.replace("'", "’"), suffix
    (tmp_path / "results.xlsx").write_bytes(files[".xlsx"])
    again = analyze(frame, setup=tmp_path / "results.xlsx")
    assert again.spec == result.spec
    for name in "fit", "importance", "intervals":
        assert_frame_equal(getattr(again, name), tables[name])


@pytest.mark.parametrize("first", range(len(MODELS)), ids=MODELS)
@pytest.mark.slow
def test_awkward_data_gives_results_or_a_refusal(first):
    assert sum(gives_results(first + turn * len(MODELS)) for turn in range(4)) > 0


@pytest.mark.slow
def test_a_resample_that_does_not_converge_is_left_out_and_counted():
    data, options, _ = awkward_case(2298)  # An ordinal model's segments, with extreme weights.
    notes = analyze(data, **options).notes_for("segment_differences")
    assert any("did not converge and were left out" in note for note in notes)
