"""The cells of a tick-all question, such as "Price;Speed" or "1,3", and the options in them."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import chain, pairwise

from allsubsets.data.text.normalize import fold, is_date, means_missing

_COMMAS = ",，、"
SEPARATORS = f"┋;；|{_COMMAS}"  # The first wins: an option may have a comma in it.
_CODES = re.compile(r"[0-9]{1,2}(?:[,;|] ?[0-9]{1,2})*[;|]?")
_PAIR = re.compile(r"[0-9]{1,2},[0-9]{1,2}")
_JSON_LIST = re.compile(r"""\[(?:["'].*["'])?\]""")
_MOST_OPTIONS = 60
_ENOUGH_PAIRS = 15  # So many decimals would not all have a low digit unlike their whole part.


def read_lists(counts: Mapping[str, int]) -> dict[str, list[str]] | None:
    """The options in each text, if a column with these texts and counts holds lists of choices."""
    if not any(mark in text for text in counts for mark in SEPARATORS):
        return None
    texts = {
        text: n
        for text, n in counts.items()
        if _CODES.fullmatch(text) or not (text == "-99" or means_missing(text))
    }
    if all(map(_CODES.fullmatch, texts)):
        lists = {text: re.findall("[0-9]+", text) for text in texts}
        has_several = any(len(codes) > 1 for codes in lists.values())
        return lists if has_several and not may_be_decimals(texts) else None
    for mark in SEPARATORS:
        if any(mark in text for text in texts) and (found := _lists_of_words(texts, mark)):
            return found
    return None


def may_be_decimals(counts: Mapping[str, int]) -> bool:
    """Whether whole numbers and texts such as "1,3" could be amounts, and not one or two ticks."""
    if not all(text.isdecimal() or _PAIR.fullmatch(text) for text in counts):
        return False
    pairs = {text: tuple(map(int, text.split(","))) for text in counts if "," in text}
    singles = {int(text) for text in counts if "," not in text}
    firsts, seconds = {a for a, _ in pairs.values()}, {b for _, b in pairs.values()}
    if not pairs or 0 in firsts | seconds or any(re.search(",0", text) for text in pairs):
        return True
    # Half points all end in 5, and school marks such as 1,7 and 2,3 go past the options.
    # The last option, or a 99 for "other", may do so too, as it never comes first.
    are_many = sum(counts[text] for text in pairs) >= _ENOUGH_PAIRS
    are_rising = all(a < b for a, b in pairs.values())
    beyond = sum(second > max(singles | firsts) + 1 for second in seconds)
    is_evident = are_many and are_rising and len(seconds) > 2 and firsts <= singles
    if seconds == {5} or beyond > (1 if is_evident else 0):
        return True
    if are_rising:
        return not (are_many or len(singles & (firsts | seconds)) > 1)
    in_order_of_clicks = all(a != b for a, b in pairs.values()) and max(seconds) <= 7
    return not (in_order_of_clicks and are_many and len(seconds) > 2)


def _lists_of_words(counts: Mapping[str, int], mark: str) -> dict[str, list[str]] | None:
    # Not inside brackets, nor inside 1,000.
    between = r"(?:(?<!\d),|,(?!\d{3}))" if mark == "," else re.escape(mark)
    separator = re.compile(rf"{between}(?![^(（)）]*[)）])")
    padding = " []\"'" if all(map(_JSON_LIST.fullmatch, counts)) else " "
    lists = {
        text: [option for piece in separator.split(text) if (option := piece.strip(padding))]
        for text in counts
    }
    if mark in _COMMAS:
        lists = _with_inner_commas(lists, mark)
    uses: Counter[str] = Counter()
    for text, options in lists.items():
        uses.update(dict.fromkeys(map(fold, options), counts[text]))
    common = [option for option, n in uses.items() if n > 1]
    if not 1 < len(common) <= _MOST_OPTIONS or sum(uses[o] for o in common) < 0.8 * uses.total():
        return None
    are_numbers = sum(not re.search(r"[^\W\d]", o) for o in common) > len(common) / 2
    if any(map(is_date, counts)) or (mark == "," and are_numbers):
        return None
    # Options also come first or alone. The end of "Yes, often" or "Portland, OR" never does.
    leading = {fold(options[0]) for options in lists.values() if options}
    later = {fold(o) for options in lists.values() for o in options[1:]}.intersection(common)
    return lists if later and len(later & leading) >= len(later) / 2 else None


def _with_inner_commas(lists: dict[str, list[str]], mark: str) -> dict[str, list[str]]:
    """Join again the pieces of an option such as "Food, drink", which never occur apart."""
    uses = Counter(chain.from_iterable(lists.values()))
    together = Counter(chain.from_iterable(map(pairwise, lists.values())))
    joined = {}
    for text, pieces in lists.items():
        options = pieces[:1]
        for a, b in pairwise(pieces):
            if uses[a] == uses[b] == together[a, b]:
                options[-1] += f"{mark} {b}" if f"{mark} {b}" in text else f"{mark}{b}"
            else:
                options.append(b)
        joined[text] = options
    return joined
