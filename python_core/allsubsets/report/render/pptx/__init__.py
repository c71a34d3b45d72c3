"""A Deck in, a .pptx file out: in a firm's template, or in our own."""

from allsubsets.report.render.pptx.slides import deck_bytes

__all__ = ["deck_bytes"]
