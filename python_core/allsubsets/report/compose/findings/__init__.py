"""Findings: a Context in, paragraphs out. Each function gives none where it has nothing to say."""

from allsubsets.report.compose.context import Context
from allsubsets.report.compose.findings import agreement as agreement
from allsubsets.report.compose.findings import (
    direction,
    drivers,
    fit,
    order,
    priorities,
    segments,
    selection,
)
from allsubsets.report.compose.findings import dominance as dominance
from allsubsets.report.compose.findings import impact as impact
from allsubsets.report.compose.findings import performance as performance
from allsubsets.report.compose.findings.outcome import score as score
from allsubsets.report.compose.findings.title import headline as headline
from allsubsets.report.document.blocks import Paragraph

_IN_SUMMARY = (
    fit.fit,
    drivers.drivers,
    direction.all_directions,
    order.first_place,
    drivers.noise,
    drivers.suppressors,
    priorities.priorities,
    segments.segments,
    selection.in_one_line,
)


def summary(context: Context) -> list[Paragraph]:
    return [paragraph for part in _IN_SUMMARY for paragraph in part(context)]
