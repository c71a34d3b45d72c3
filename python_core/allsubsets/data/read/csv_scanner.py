"""Compiled scanning of large CSV files.

pandas' default parser misses the last bit of long decimals, and its exact one is four times slower.
These kernels round correctly, and hand any field they are unsure of back to Python as text.
A buffer is UTF-8 with "\\n" line ends, under 2 GB.
"""

from fractions import Fraction

import numpy as np

from allsubsets.runtime.jit import kernel

_QUOTE, _SPACE, _NEWLINE, _MINUS, _PLUS, _ZERO, _SMALL_E, _CAPITAL_E = b'" \n-+0eE'
_MOST_DIGITS = 18  # Fit an int64.
_REACH = 100
_SLOTS = 1 << 16

# Powers of ten from -_REACH to _REACH, each as the sum of two floats.
_EXACT = [Fraction(10) ** power for power in range(-_REACH, _REACH + 1)]
_TEN_HIGH = np.array([float(power) for power in _EXACT])
_TEN_LOW = np.array([float(power - Fraction(float(power))) for power in _EXACT])

# Nothing here allocates, and counting references would take longer than reading a field.
_scanner = kernel(_nrt=False, forceinline=True)


@_scanner
def _next_field(buffer: np.ndarray, start: int, separator: int) -> tuple[int, int]:
    """A field's start after spaces, and its end, with any quotes; the end is -1 if irregular."""
    size = len(buffer)
    while start < size and buffer[start] == _SPACE:
        start += 1
    end = start
    while end < size and buffer[end] == _QUOTE:  # A doubled quote closes and opens again.
        end += 1
        while end < size and buffer[end] != _QUOTE:
            end += 1
        if end == size:
            return start, -1
        end += 1
    closed = end
    while end < size and buffer[end] != separator and buffer[end] != _NEWLINE:
        end += 1
    return start, -1 if start < closed < end else end


@_scanner
def count_fields(buffer: np.ndarray, separator: int, fields: np.ndarray) -> int:
    """Fill `fields` (rows,) with each row's length; return the rows, or -1 for irregular quotes.

    Stops and returns one more than `fields` holds if there are more rows than that.
    """
    row, position, row_start = 0, 0, 0
    while position <= len(buffer):
        if row == len(fields):
            return row + 1
        _, end = _next_field(buffer, position, separator)
        if end < 0:
            return -1
        ends_row = end == len(buffer) or buffer[end] == _NEWLINE
        fields[row] += end > row_start or not ends_row
        position = end + 1
        if ends_row:
            row, row_start = row + 1, position
    return row


@_scanner
def _halves(value: float) -> tuple[float, float]:
    spread = value * 134217729.0
    high = spread - (spread - value)
    return high, value - high


@_scanner
def _scaled(digits: int, power: int) -> float:
    """digits * 10**power, correctly rounded; NaN if 100 bits cannot decide the rounding."""
    if digits < 2**53 and -22 <= power <= 0:  # Both operands are exact.
        return digits / _TEN_HIGH[_REACH - power]
    if abs(power) > _REACH:
        return np.nan
    high, ten = float(digits), _TEN_HIGH[_REACH + power]
    product = high * ten
    a, b = _halves(high)
    c, d = _halves(ten)
    rest = ((a * c - product) + a * d + b * c) + b * d  # Dekker: exactly high * ten - product.
    rest += high * _TEN_LOW[_REACH + power] + (digits - np.int64(high)) * ten
    doubt = product * 2.0**-98
    rounded = product + (rest - doubt)
    return rounded if rounded == product + (rest + doubt) else np.nan


@_scanner
def _number(buffer: np.ndarray, start: int, end: int, mark: int) -> float:
    """The plain number in buffer[start:end], or NaN. With `mark` -1, whole numbers only."""
    negative = buffer[start] == _MINUS
    position = start + negative
    digits, count, zeros, point = 0, 0, 0, -1
    while position < end:
        digit = int(buffer[position]) - _ZERO
        if 0 <= digit <= 9:
            digits = digits * 10 + digit
            count += 1
            zeros += count == zeros + 1 and digit == 0  # Leading ones.
        elif buffer[position] == mark and point < 0:
            point = count
        else:
            break
        position += 1
    if count == 0 or count - zeros > _MOST_DIGITS:
        return np.nan
    power = 0 if point < 0 else point - count
    if position < end:
        if mark < 0 or (buffer[position] != _SMALL_E and buffer[position] != _CAPITAL_E):
            return np.nan
        if not 3 <= end - position <= 5:
            return np.nan
        sign, exponent = buffer[position + 1], 0
        for place in range(position + 1 + (sign in (_MINUS, _PLUS)), end):
            digit = int(buffer[place]) - _ZERO
            if not 0 <= digit <= 9:
                return np.nan
            exponent = exponent * 10 + digit
        power += -exponent if sign == _MINUS else exponent
    value = _scaled(digits, power)
    return -value if negative else value


@_scanner
def _padding(buffer: np.ndarray, start: int, end: int, mark: int) -> int:
    """As `spellings.padding_of`, for the plain number in buffer[start:end]."""
    point = end
    for position in range(start, end):
        if buffer[position] == mark:
            point = position
        elif buffer[position] > _ZERO + 9:  # An exponent.
            return 0
    leading, trailing = 0, 0
    while start + leading < point - 1 and buffer[start + leading] == _ZERO:
        leading += 1
    while end - trailing - 1 > point and buffer[end - trailing - 1] == _ZERO:
        trailing += 1
    return 16 * min(leading, 15) + min(trailing, 15)


@_scanner
def _earlier_copy(buffer: np.ndarray, start: int, end: int, recent: np.ndarray) -> int:
    """The start of a recent field with the same bytes, else `start`. `recent` is (slots, 2)."""
    slot = 0
    for position in range(start, end):
        slot = (slot * 31 + buffer[position]) & (_SLOTS - 1)
    other, same = recent[slot, 0], recent[slot, 1] == end - start
    for offset in range(end - start if same else 0):
        same &= buffer[other + offset] == buffer[start + offset]
    if same:
        return other
    recent[slot, 0], recent[slot, 1] = start, end - start
    return start


def read_fields(
    buffer: np.ndarray,
    separator: int,
    mark: int,
    numbers: np.ndarray,
    starts: np.ndarray,
    padding: np.ndarray,
) -> np.ndarray:
    """Fill the three blank arrays, each (columns, rows); return which columns have text.

    For a text, `starts` gets one more than a place in the buffer where it is written, and `numbers`
    its length. Equal texts mostly get the same place, so that Python decodes few of them.
    """
    has_text = np.zeros(len(numbers), dtype=np.bool_)
    recent = np.zeros((_SLOTS, 2), dtype=np.int64)
    _fill(buffer, separator, mark, numbers, starts, padding, has_text, recent)
    return has_text


@_scanner
def _fill(
    buffer: np.ndarray,
    separator: int,
    mark: int,
    numbers: np.ndarray,
    starts: np.ndarray,
    padding: np.ndarray,
    has_text: np.ndarray,
    recent: np.ndarray,
) -> None:
    row, column, position = 0, 0, 0
    while position < len(buffer):
        start, end = _next_field(buffer, position, separator)
        quoted = end > start and buffer[start] == _QUOTE
        if end - start > 2 * quoted:
            first, last = start + quoted, end - quoted - 1
            value = _number(buffer, first, last + 1, mark)
            if np.isnan(value):
                has_text[column] = True
                starts[column, row] = _earlier_copy(buffer, start, end, recent) + 1
                value = end - start
            elif first < last and (
                buffer[last] == _ZERO or (buffer[first] == _ZERO and buffer[first + 1] != mark)
            ):
                padding[column, row] = _padding(buffer, first, last + 1, mark)
            numbers[column, row] = value
        position, column = end + 1, column + 1
        if end < len(buffer) and buffer[end] == _NEWLINE:
            row, column = row + 1, 0


def warm_up() -> None:
    """Compile the kernels."""
    buffer = np.frombuffer(b"1", dtype=np.uint8)
    count_fields(buffer, ord(","), np.zeros(1, dtype=np.int64))
    numbers, starts, padding = (np.zeros((1, 1), dtype=t) for t in (float, np.int32, np.uint8))
    read_fields(buffer, ord(","), ord("."), numbers, starts, padding)
