"""The methods of an analysis in words, with the works that they cite."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from allsubsets import __version__
from allsubsets.data.dataset import CaseData, MatrixData
from allsubsets.report.compose.apa_style import reference, spelled, symbols
from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings.selection import is_shortlisted
from allsubsets.report.document.styled import joined, phrase
from allsubsets.wording import listed

_REFERENCES = {
    "Azen & Budescu, 2003": "Azen, R., & Budescu, D. V. (2003). The dominance analysis approach "
    "for comparing predictors in multiple regression. Psychological Methods, 8(2), 129–148.",
    "Brusco, 2019": "Brusco, M. (2019). An Excel spreadsheet and VBA macro for model selection and "
    "predictor importance using all-possible-subsets regression. Spreadsheets in Education, 12(1).",
    "Budescu, 1993": "Budescu, D. V. (1993). Dominance analysis: A new approach to the problem of "
    "relative importance of predictors in multiple regression. Psychological Bulletin, 114(3), "
    "542–551.",
    "Efron & Tibshirani, 1993": "Efron, B., & Tibshirani, R. J. (1993). An introduction to the "
    "bootstrap. Chapman & Hall.",
    "Grömping, 2006": "Grömping, U. (2006). Relative importance for linear regression in R: The "
    "package relaimpo. Journal of Statistical Software, 17(1), 1–27.",
    "Mallows, 1973": "Mallows, C. L. (1973). Some comments on Cp. Technometrics, 15(4), 661–675.",
    "Nimon & Oswald, 2013": "Nimon, K. F., & Oswald, F. L. (2013). Understanding the results of "
    "multiple linear regression: Beyond standardized regression coefficients. Organizational "
    "Research Methods, 16(4), 650–674.",
    "Rao & Wu, 1988": "Rao, J. N. K., & Wu, C. F. J. (1988). Resampling inference with complex "
    "survey data. Journal of the American Statistical Association, 83(401), 231–241.",
    "Rubin, 1987": "Rubin, D. B. (1987). Multiple imputation for nonresponse in surveys. Wiley.",
    "van Buuren, 2018": "van Buuren, S. (2018). Flexible imputation of missing data (2nd ed.). "
    "Chapman & Hall/CRC.",
    "Westfall & Young, 1993": "Westfall, P. H., & Young, S. S. (1993). Resampling-based multiple "
    "testing: Examples and methods for p-value adjustment. Wiley.",
    "Tan, 2012": "Tan, L. (2012). Confidence intervals for comparison of the squared multiple "
    "correlation coefficients of non-nested models [Master's thesis, The University of Western "
    "Ontario].",
}
_MISSING = {
    "listwise": "Cases with a missing value were excluded (listwise deletion).",
    "pairwise": "Each correlation used the cases with both values (pairwise deletion); Cp and the "
    "model's own tests took the n of the smallest pair.",
    "mean": "Missing values were replaced by the mean.",
    "impute": "Cases with no outcome were excluded.",
}
_RESAMPLING = {
    "cases": "resamples of cases",
    "residuals": "resamples of residuals",
    "parametric": "samples drawn from a multivariate normal distribution",
}
_R2_METHODS = {
    "exact": "the exact distribution of R²",
    "wald": "the Wald method",
    "fisher": "Fisher's transformation",
    "central_f": "the scaled central F approximation",
    "noncentral_f": "the scaled noncentral F approximation",
    "fixed": "the noncentral F distribution for fixed predictors",
}

Cite = Callable[..., str]


@dataclass(frozen=True)
class Methods:
    paragraphs: list[str]
    references: list[str]

    @property
    def text(self) -> str:
        return joined(self.paragraphs)


class _Bibliography:
    """Keeps the works that the sentences cite."""

    def __init__(self, context: Context) -> None:
        self._entries = {**_REFERENCES, **context.family.references}
        self.references: set[str] = set()

    def cite(self, *works: str) -> str:
        self.references |= {self._entries[work] for work in works}
        years = defaultdict(list)  # APA names the same authors once.
        for authors, _, year in (work.rpartition(", ") for work in sorted(works)):
            years[authors].append(year)
        return f"({'; '.join(', '.join([authors, *years[authors]]) for authors in years)})"


def methods(context: Context) -> Methods:
    works = _Bibliography(context)
    paragraphs = [
        [
            *model_sentences(context),
            *_imputation(context, works.cite),
            *_selection(context, works.cite),
        ],
        [
            *(s for part in (_importance, _bootstrap, _extras) for s in part(context, works.cite)),
            f"The analysis was run with allsubsets {__version__}.",
        ],
    ]
    return Methods(
        [*map(joined, paragraphs)], [*map(reference, sorted(works.references, key=str.casefold))]
    )


def model_sentences(context: Context) -> list[str]:
    spec, dataset = context.spec, context.dataset
    basis = " from a correlation or covariance matrix" if isinstance(dataset, MatrixData) else ""
    sentences = [
        f"{context.outcome_in_full} {'were' if dataset.joint_outcomes else 'was'} modelled on "
        f"{spelled(len(dataset.terms), 'predictor')} by {context.family.method}{basis}."
    ]
    if context.outcome_definition:
        sentences.append(context.outcome_definition)
    sentences += _design(context)
    variables = dataset.variables
    used = variables[variables["role"].isin(("outcome", "predictor", "always"))]
    if isinstance(dataset, CaseData) and used["missing"].sum() > 0 and not dataset.imputations:
        sentences.append(symbols(_MISSING[spec.missing]))
    if context.always:
        sentences.append(f"Every model included {context.names(context.always)}.")
    if wide := [term.name for term in dataset.terms if len(term.columns) > 1]:
        sentences.append(f"The columns of {context.names(wide)} entered and left as a set.")
    if any(term.parents for term in dataset.free_terms):
        sentences.append("An interaction entered only after its main effects.")
    return sentences


def _design(context: Context) -> list[str]:
    spec, sentences = context.spec, []
    if spec.weights is not None:
        sentences.append(f"Cases were weighted by {context.mention(spec.weights)}.")
    if spec.cluster is not None:
        sentences.append(f"Cases were clustered by {context.mention(spec.cluster)}.")
    if spec.strata is not None:
        sentences.append(f"The sample was stratified by {context.mention(spec.strata)}.")
    if words := context.dataset.design_words:
        sentences.append(
            f"Standard errors of coefficients allowed for the {words}, by Taylor linearisation."
        )
    return sentences


def _imputation(context: Context, cite: Cite) -> list[str]:
    spec, count = context.spec, context.dataset.imputations
    if not count:
        return []
    sentences = [f"The data came as {count} multiply imputed data sets."]
    if not spec.imputation_column:
        roles = {
            "weights": spec.weights,
            "segments": spec.by,
            "strata": spec.strata,
            "cluster means": spec.cluster or spec.stack,
        }
        sources = ["the outcome", "the other predictors", *(f"the {r}" for r in roles if roles[r])]
        sentences = [
            f"Missing values were imputed {count} times by chained equations with predictive mean "
            f"matching {cite('van Buuren, 2018')}, from {listed(sources)}; any cases with no "
            "outcome were then excluded."
        ]
    pooling = (
        "Fit and importance were averaged over the data sets, and coefficients were pooled by "
        f"Rubin's rules {cite('Rubin, 1987')}"
    )
    coefficients = context.coefficients
    if coefficients is not None and coefficients["fmi"].notna().any():
        most = f"{coefficients['fmi'].max():.2f}".removeprefix("0")
        pooling += f", with a fraction of missing information of up to {most}"
    sentences.append(f"{pooling}.")
    if context.get("bootstrap") is not None:
        sentences.append("The bootstrap drew its resamples from all the data sets in equal parts.")
    return sentences


def _selection(context: Context, cite: Cite) -> list[str]:
    best, spec = context.get("best_subsets"), context.spec
    if best is None:
        return []
    how = "by a search that was stopped before it had proved them all best"
    if is_shortlisted(context):
        how = "among a shortlist, made of those that fit best in a linear model"
    if best["proved"].all():
        how = f"by all-subsets regression {cite('Brusco, 2019')}"
    sizes = "each size" + (f" up to {spec.max_size}" if spec.max_size else "")
    sentences = [f"The best subsets of {sizes} were found {how}."]
    if context.criterion:
        criterion = symbols(context.family.chooser.best)
        if context.criterion == "cp":
            criterion = joined([criterion, cite("Mallows, 1973")])
        sentences.append(phrase("The suggested model is the one with the {}.", criterion))
    if context.get("stepwise") is not None:
        sentences.append(
            phrase(
                "For comparison, stepwise selection added a predictor at *p* < {} and "
                "removed one at *p* > {}.",
                *(f"{p:g}".removeprefix("0").ljust(3, "0") for p in (spec.p_enter, spec.p_remove)),
            )
        )
    return sentences


def _importance(context: Context, cite: Cite) -> list[str]:
    cited = cite("Azen & Budescu, 2003", "Budescu, 1993", *context.family.references)
    sentences = [
        f"Relative importance was assessed by dominance analysis {cited}.",
        phrase(
            "A predictor's general dominance is its gain in {}, averaged over all orders of entry; "
            "it equals the Shapley value and the LMG measure {}.",
            symbols(context.fit_name),
            cite("Grömping, 2006"),
        ),
    ]
    if context.sampled:
        sentences.append(
            "It was estimated from a random sample of those orders, with a sampling standard "
            f"error of at most {context.importance['sampling_se'].max():.2g}."
        )
    return sentences


def _bootstrap(context: Context, cite: Cite) -> list[str]:
    settings = context.get("bootstrap")
    if settings is None:
        return []
    row = settings.iloc[0]
    kind = "bias-corrected and accelerated" if row["interval"] == "bca" else row["interval"]
    drawn, dataset = _RESAMPLING[row["resampling"]], context.dataset
    if isinstance(dataset, CaseData) and not (dataset.clusters is None and dataset.strata is None):
        units = "cases" if dataset.clusters is None else "clusters"
        within = "" if dataset.strata is None else " within strata"
        drawn = f"rescaled resamples of {units}{within} {cite('Rao & Wu, 1988')}"
    sentences = [
        f"Uncertainty was assessed with {context.level} {kind} bootstrap intervals "
        f"{cite('Efron & Tibshirani, 1993')} from {row['resamples']:,} "
        f"{drawn}, without adjustment for multiple comparisons."
    ]
    notes = context.source.notes_for("bootstrap", brief=True)
    if any(note.code == "approximate_resamples" for note in notes):
        sentences.append("The subsets' fits in each resample were approximated, not refitted.")
    if context.filled("differences") is not None and len(context.terms) > 2:
        sentences.append(
            phrase(
                "Two predictors were said to differ only if they did so with all pairs allowed "
                "for, by the resamples' largest *t* statistic {}.",
                cite("Westfall & Young, 1993"),
            )
        )
    if context.get("noise_test") is not None:
        sentences.append("Each share was compared with that of an added random predictor.")
    return sentences


def _extras(context: Context, cite: Cite) -> list[str]:
    sentences = []
    described = {"measures": "further measures", "commonality": "commonality coefficients"}
    if further := [words for sheet, words in described.items() if sheet in context.extras]:
        cited = cite("Grömping, 2006", "Nimon & Oswald, 2013")
        sentences.append(f"The {listed(further)} follow their usual definitions {cited}.")
    if "out_of_sample" in context.importance:
        sentences.append(
            symbols(
                "General dominance was also found for the cross-validated R², with the "
                "errors pooled over the folds."
            )
        )
    if context.get("diagnostics") is not None:
        sentences.append(
            "The residuals were checked by the Breusch–Pagan and RESET tests, and each case's "
            "influence by Cook's distance."
        )
    if context.get("r2_intervals") is not None or context.get("runners_up") is not None:
        method = _R2_METHODS[context.spec.r2_method]
        sentences.append(
            symbols(f"Intervals for R² and its differences used {method} {cite('Tan, 2012')}.")
        )
    return sentences
