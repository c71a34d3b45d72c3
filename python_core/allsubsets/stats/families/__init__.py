"""The kinds of regression: a Dataset in, a Model that fits any subset of its terms out."""

from importlib import import_module

from allsubsets.data.dataset import Dataset
from allsubsets.stats.base.term_index import TermIndex
from allsubsets.stats.families.base import Model


def model_of(dataset: Dataset, terms: TermIndex) -> Model:
    """Each choice of `Spec.model` is a module here that names its `MODEL`."""
    return import_module(f"{__name__}.{dataset.spec.model}").MODEL(dataset, terms)
