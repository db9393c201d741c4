"""Splitting UTF-8 text into rows of fields, and reading numbers and names from those fields.

Requires text that ends in a line feed and has no zero bytes, so that no scan tests for the end.

With no separator, fields are divided by runs of blanks; with one, they are trimmed and may be empty. A field
may stand in double quotes, with "" for a quote. An unquoted # at the start of a field begins a comment, and
so does % at the start of a line. A blank line is a row without fields; a line that is only a comment is no
row. A line feed inside quotes must first be hidden, as a carriage return.
"""

import numpy as np

from cpython.unicode cimport PyUnicode_DecodeUTF8

from wordram._native.words cimport i32, i64, u8, u32, u64

cpdef enum Number:
    SIGNED = 0  # a whole number that fits int64
    UNSIGNED = 1  # one that fits only uint64
    PADDED = 2  # a whole number with a leading zero: as a label, 007 is not 7
    OTHER = 3  # a non-zero number that is a fraction or too large
    TEXT = 4


cdef inline bint is_blank(u8 character, u8 separator) noexcept nogil:
    return (character == c" " or character == c"\t") and character != separator


cdef inline bint is_digit(u8 character) noexcept nogil:
    return <u8>(character - c"0") < 10


cdef inline i64 closing_quote(const u8 *text, i64 at, i64 passed) noexcept nogil:
    """The position of the quote that closes the one at `at`, or -1. Line feeds before `passed` are text."""
    at += 1
    while text[at] != c"\n" or at < passed:
        if text[at] == c'"':
            if text[at + 1] != c'"':
                return at
            at += 1
        at += 1
    return -1


cdef inline i64 skip_blanks(const u8 *text, i64 at, u8 separator) noexcept nogil:
    while is_blank(text[at], separator):
        at += 1
    return at


cdef inline i64 field_end(const u8 *text, i64 at, u8 separator) noexcept nogil:
    """The end of the field that starts at `at`, or -1 if its quotes are wrong."""
    cdef i64 first = at
    cdef u8 following
    if text[at] == c'"':
        at = closing_quote(text, at, 0) + 1
        if at == 0:
            return -1
        following = text[skip_blanks(text, at, separator)]
        if following == c"\n" or (following == separator if separator else is_blank(text[at], 0)):
            return at
        return -1
    if not separator:
        while text[at] > c" " or not (text[at] == c"\n" or is_blank(text[at], 0)):
            at += 1
        return at
    while text[at] != separator and text[at] != c"\n":
        at += 1
    while at > first and is_blank(text[at - 1], separator):
        at -= 1
    return at


def split(const u8[::1] source, i64 start, i64 stop, u8 separator, u8 comment_letter, bint comments):
    """Split source[start:stop], which is under 4 GB, ends in a line feed and has no zero bytes.

    A line that starts with `comment_letter`, unless that is zero, is a comment too. Without `comments`, # and
    % are ordinary characters.
    Returns the fields' (begin, end) positions, each row's first field, each row's position, and the position
    of a badly quoted field or -1.
    """
    cdef const u8 *text = &source[0]
    cdef u8 hash_sign = c"#" * comments, percent_sign = c"%" * comments
    cdef i64 at
    cdef u32 line_feeds = 0, dividers = 0  # every field is followed by a divider of its own
    with nogil:
        for at in range(start, stop):
            line_feeds += text[at] == c"\n"
            dividers += (text[at] <= c" ") | (text[at] == separator)
    spans_array = np.empty((dividers, 2), np.int64)
    firsts_array = np.empty(line_feeds + 1, np.int64)
    lines_array = np.empty(line_feeds, np.int64)
    cdef i64[:, ::1] spans = spans_array
    cdef i64[::1] firsts = firsts_array, lines = lines_array
    cdef i64 end, fields = 0, rows = 0, bad_quote = -1
    at = start
    cdef bint more
    with nogil:
        while at < stop and bad_quote < 0:
            at = skip_blanks(text, at, separator)
            more = text[at] != hash_sign and text[at] != percent_sign and text[at] != comment_letter
            if more:
                firsts[rows], lines[rows] = fields, at
                rows += 1
                more = text[at] != c"\n"
            while more and text[at] != hash_sign:
                end = field_end(text, at, separator)
                if end < 0:
                    bad_quote = at
                    break
                spans[fields, 0], spans[fields, 1] = at, end
                fields += 1
                at = skip_blanks(text, end, separator)
                more = text[at] != c"\n"
                if text[at] == separator:
                    at = skip_blanks(text, at + 1, separator)
            while text[at] != c"\n":
                at += 1
            at += 1
        firsts[rows] = fields
    return spans_array[:fields], firsts_array[:rows + 1], lines_array[:rows], bad_quote


def hide_quoted_line_feeds(u8[::1] source, i64 start, u8 separator, bint comments):
    """Turn the line feeds in well-quoted fields to carriage returns, and return how many.

    The source ends in a line feed. Stops at the first badly quoted field, which `split` then reports.
    """
    cdef u8 *text = &source[0]
    cdef i64 i, end, at = start, hidden = 0, last = source.shape[0] - 1
    cdef bint starts_line = True
    cdef u8 following
    with nogil:
        while at <= last:
            at = skip_blanks(text, at, separator)
            if text[at] == c'"':
                end = closing_quote(text, at, last)
                following = text[skip_blanks(text, end + 1, separator)] if end >= 0 else 0
                if following != separator and following != c"\n":
                    break
                for i in range(at, end):
                    if text[i] == c"\n":
                        text[i] = c"\r"
                        hidden += 1
                at = end
            elif comments and (text[at] == c"#" or (starts_line and text[at] == c"%")):
                while text[at] != c"\n":
                    at += 1
            while text[at] != separator and text[at] != c"\n":
                at += 1
            starts_line = text[at] == c"\n"
            at += 1
    return hidden


def are_empty(const u8[::1] source, const i64[:, ::1] spans, const i64[::1] fields):
    empty_array = np.empty(fields.shape[0], np.uint8)
    cdef u8[::1] empty = empty_array
    cdef i64 i, length
    with nogil:
        for i in range(fields.shape[0]):
            length = spans[fields[i], 1] - spans[fields[i], 0]
            empty[i] = length == 2 * (source[spans[fields[i], 0]] == c'"')
    return empty_array.view(bool)


cdef inline bint append_digit(u64 *value, u8 digit) noexcept nogil:
    """Return False on overflow."""
    if value[0] > (0xFFFFFFFFFFFFFFFFULL - digit) // 10:
        return False
    value[0] = 10 * value[0] + digit
    return True


cdef Number read_decimal(const u8 *at, const u8 *end, u64 *value) noexcept nogil:
    """Read digits[.digits][e[sign]digits] exactly, without floating point."""
    cdef i64 digits = 0, held_zeros = 0, exponent = 0, written_exponent = 0
    cdef bint fits = True, in_fraction = False, negative
    value[0] = 0
    while at < end and (is_digit(at[0]) or (at[0] == c"." and not in_fraction)):
        if at[0] == c".":
            in_fraction = True
        else:
            digits += 1
            exponent -= in_fraction
            if at[0] == c"0":
                held_zeros += 1
            else:
                while held_zeros:
                    fits &= append_digit(value, 0)
                    held_zeros -= 1
                fits &= append_digit(value, at[0] - c"0")
        at += 1
    if end - at >= 2 and (at[0] == c"e" or at[0] == c"E"):
        negative = at[1] == c"-"
        at += 2 if (negative or at[1] == c"+") and end - at > 2 else 1
        while at < end and is_digit(at[0]):
            written_exponent = min(10 * written_exponent + (at[0] - c"0"), 1000000000000LL)
            at += 1
        exponent += -written_exponent if negative else written_exponent
    if at < end or digits == 0:
        return TEXT
    exponent += held_zeros
    while value[0] and fits and exponent > 0:
        fits = append_digit(value, 0)
        exponent -= 1
    return SIGNED if value[0] == 0 or (fits and exponent == 0) else OTHER


cdef inline Number read_number(const u8 *at, const u8 *end, u64 *value) noexcept nogil:
    cdef Number kind = SIGNED
    cdef u64 plain = 0
    if at < end and at[0] == c'"':
        at += 1
        end -= 1
    cdef bint negative = at < end and at[0] == c"-"
    if negative or (at < end and at[0] == c"+"):
        at += 1
    cdef const u8 *digit = at
    while digit < end and is_digit(digit[0]):
        plain = 10 * plain + (digit[0] - c"0")
        digit += 1
    value[0] = plain
    if digit < end or not 0 < end - at < 19:
        kind = read_decimal(at, end, value)
    if kind != SIGNED:
        return kind
    if digit - at > 1 and at[0] == c"0":
        kind = PADDED
    if negative:
        if value[0] > <u64>1 << 63:
            return OTHER
        value[0] = -value[0]
    elif value[0] >> 63:
        return UNSIGNED if kind == SIGNED else OTHER
    return kind


def read_numbers(const u8[::1] source, const i64[:, ::1] spans, const i64[::1] fields):
    """Return each chosen field's Number kind, and its value as int64 bits if it is whole."""
    kinds_array = np.empty(fields.shape[0], np.uint8)
    values_array = np.empty(fields.shape[0], np.int64)
    cdef u8[::1] kinds = kinds_array
    cdef i64[::1] values = values_array
    cdef const u8 *text = &source[0]
    cdef i64 i
    with nogil:
        for i in range(fields.shape[0]):
            kinds[i] = read_number(text + spans[fields[i], 0], text + spans[fields[i], 1], <u64 *>&values[i])
    return kinds_array, values_array


cpdef str read_text(const u8[::1] source, i64 begin, i64 end):
    """A field's text, without its quotes."""
    if end > begin and source[begin] == c'"':
        inside = PyUnicode_DecodeUTF8(<const char *>&source[begin + 1], end - begin - 2, NULL)
        return inside.replace('""', '"').replace("\r", "\n")
    return PyUnicode_DecodeUTF8(<const char *>&source[begin], end - begin, NULL)


def number_names(const u8[::1] source, const i64[:, ::1] spans, const i64[::1] fields, dict numbers):
    """Return the number of each chosen field's text, giving new texts the next numbers."""
    ids_array = np.empty(fields.shape[0], np.int32)
    cdef i32[::1] ids = ids_array
    cdef i64 i
    for i in range(fields.shape[0]):
        ids[i] = numbers.setdefault(read_text(source, spans[fields[i], 0], spans[fields[i], 1]), len(numbers))
    return ids_array
