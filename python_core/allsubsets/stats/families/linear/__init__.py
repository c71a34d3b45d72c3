"""The linear family: a Sample in, least-squares fits of any subset out."""

from allsubsets.stats.families.linear.model import LinearModel

MODEL = LinearModel
