"""Splitting UTF-8 text into rows of fields, and reading numbers and names from those fields.

Requires text under 2 GB that ends in a line feed and has no zero bytes, so that no scan tests for the end.

With no separator, fields are divided by runs of blanks; with one, they are trimmed and may be empty. A field
may stand in double quotes, with "" for a quote. Its span leaves them out, so a quote just before a span shows
that it was quoted. A blank line is a row without fields; a line that is only a comment is no row. A line feed
inside quotes must first be hidden, as a carriage return.
"""

import numpy as np

from cpython.unicode cimport PyUnicode_Decode, PyUnicode_DecodeUTF8
from libc.string cimport memchr, memcpy

from wordram._native.simd cimport nonzero_bytes
from wordram._native.words cimport i32, i64, lowest_bit, u8, u32, u64

ctypedef fused position_t:
    i32
    i64

cdef u64 EACH_BYTE = 0x0101010101010101ULL

cpdef enum Comments:
    NO_COMMENTS = 0
    WHOLE_LINES = 1  # those that start with # or %
    AFTER_FIELDS = 2  # also the rest of a line, from a field that starts with #

cpdef enum Quotes:
    NO_QUOTES = 0
    AROUND_ONE_CELL = 1  # any other quote is an ordinary character
    AS_IN_CSV = 2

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


cdef inline i64 quoted_end(const u8 *text, i64 at, u8 separator, Quotes quotes) noexcept nogil:
    """The closing quote of the field that starts at `at`, or -1 if it is not well quoted."""
    cdef i64 end = closing_quote(text, at, 0)
    if end < 0 or (quotes == AROUND_ONE_CELL and memchr(text + at, separator, end - at) != NULL):
        return -1
    cdef u8 following = text[skip_blanks(text, end + 1, separator)]
    if following == c"\n" or (following == separator if separator else is_blank(text[end + 1], 0)):
        return end
    return -1


cdef inline u64 bytes_below(u64 word, u8 bound) noexcept nogil:
    """A word whose lowest set bit is in the first byte that is under the bound."""
    return (word - EACH_BYTE * bound) & ~word & EACH_BYTE << 7


cdef inline i64 bare_end(const u8 *text, i64 at, i64 size, u8 separator) noexcept nogil:
    """Where the unquoted field at `at` meets its divider. Eight bytes a step spare most wrong branches."""
    cdef u64 word = 0, found = 0
    while at + 8 <= size and not found:
        memcpy(&word, text + at, 8)
        if separator:
            found = bytes_below(word ^ EACH_BYTE * separator, 1) | bytes_below(word ^ EACH_BYTE * c"\n", 1)
        else:
            found = bytes_below(word, c" " + 1)
        at += lowest_bit(found) >> 3 if found else 8
    if separator:
        while text[at] != separator and text[at] != c"\n":
            at += 1
    else:
        while text[at] != c"\n" and not is_blank(text[at], 0):
            at += 1
    return at


cdef inline bint has_byte(const u8 *text, i64 start, i64 stop, u8 byte) noexcept nogil:
    return byte != 0 and memchr(text + start, byte, stop - start) != NULL


cdef inline u64 divider_bits(const u8 *text, i64 count, u8 first, u8 second) noexcept nogil:
    """Which of up to 64 bytes are a line feed or either of these."""
    cdef u8[64] marks
    cdef i64 i
    if count >= 64:
        for i in range(64):
            marks[i] = (text[i] == c"\n") | (text[i] == first) | (text[i] == second)
    else:
        for i in range(64):
            marks[i] = i < count and (text[i] == c"\n" or text[i] == first or text[i] == second)
    return nonzero_bytes(marks)


cdef i64 split_plain(const u8 *text, i64 start, i64 stop, u8 separator, i32 *spans, i64 *firsts,
                     i32 *lines) noexcept nogil:
    """`split` where there is no quote and no comment, from a bitmap of the dividers. Returns the rows."""
    cdef bint trims = separator != 0 and (
        has_byte(text, start, stop, c" ") or has_byte(text, start, stop, c"\t" * (separator != c"\t")))
    cdef i64 at, end, base = start, begin = start, fields = 0, rows = 0, first_field = 0, line = start
    cdef u8 first = separator if separator else c" ", second = separator if separator else c"\t"
    cdef u64 bits
    while base < stop:
        bits = divider_bits(text + base, stop - base, first, second)
        while bits:
            end = at = base + lowest_bit(bits)
            bits &= bits - 1
            if trims:
                begin = skip_blanks(text, begin, separator)
                while end > begin and is_blank(text[end - 1], separator):
                    end -= 1
            spans[2 * fields], spans[2 * fields + 1] = begin, end
            fields += (end > begin) | ((separator != 0) & ((text[at] != c"\n") | (fields > first_field)))
            begin = at + 1
            if text[at] == c"\n":
                firsts[rows], lines[rows] = first_field, line
                rows += 1
                first_field, line = fields, begin
        base += 64
    firsts[rows] = fields
    return rows


def split(const u8[::1] source, i64 start, i64 stop, u8 separator, u8 comment_letter, Comments comments,
          Quotes quotes):
    """Split the whole lines of source[start:stop].

    A line that starts with `comment_letter`, unless that is zero, is a comment too.
    Returns the fields' (begin, end) positions, each row's first field, each row's start, and the position
    of a badly quoted field or -1.
    """
    cdef const u8 *text = &source[0]
    cdef u8 hash_sign = c"#" * (comments != NO_COMMENTS), percent_sign = c"%" * (comments != NO_COMMENTS)
    cdef u8 inner_sign = c"#" * (comments == AFTER_FIELDS), quote = c'"' * (quotes != NO_QUOTES)
    cdef i64 at, size = source.shape[0]
    cdef u32 line_feeds = 0, dividers = 0  # every field is followed by a divider of its own
    cdef u8 few_line_feeds, few_dividers
    cdef i64 first = start
    with nogil:
        while first < stop:  # Counters of one byte fill a SIMD register best.
            few_line_feeds = few_dividers = 0
            for at in range(first, min(first + 240, stop)):
                few_line_feeds += text[at] == c"\n"
                few_dividers += (text[at] <= c" ") | (text[at] == separator)
            line_feeds += few_line_feeds
            dividers += few_dividers
            first += 240
    spans_array = np.empty((dividers, 2), np.int32)
    firsts_array = np.empty(line_feeds + 1, np.int64)
    lines_array = np.empty(line_feeds, np.int32)
    cdef i32[:, ::1] spans = spans_array
    cdef i64[::1] firsts = firsts_array
    cdef i32[::1] lines = lines_array
    cdef i64 begin, end, fields = 0, rows = 0, bad_quote = -1
    at = start
    cdef bint more
    with nogil:
        if stop > start and not (
            comment_letter != 0 or has_byte(text, start, stop, quote)
            or has_byte(text, start, stop, hash_sign) or has_byte(text, start, stop, percent_sign)
        ):
            rows = split_plain(text, start, stop, separator, &spans[0, 0], &firsts[0], &lines[0])
            fields, at = firsts[rows], stop
        while at < stop and bad_quote < 0:
            begin, at = at, skip_blanks(text, at, separator)
            more = text[at] != hash_sign and text[at] != percent_sign and text[at] != comment_letter
            if more:
                firsts[rows], lines[rows] = fields, begin
                rows += 1
                more = text[at] != c"\n"
            while more and text[at] != inner_sign:
                end = quoted_end(text, at, separator, quotes) if text[at] == quote else -1
                if end >= 0:
                    begin, at = at + 1, end + 1
                elif text[at] == quote and quotes == AS_IN_CSV:
                    bad_quote = at
                    break
                else:
                    begin = at
                    end = at = bare_end(text, at, size, separator)
                    while end > begin and is_blank(text[end - 1], separator):
                        end -= 1
                spans[fields, 0], spans[fields, 1] = begin, end
                fields += 1
                at = skip_blanks(text, at, separator)
                more = text[at] != c"\n"
                if text[at] == separator:
                    at = skip_blanks(text, at + 1, separator)
            while text[at] != c"\n":
                at += 1
            at += 1
        firsts[rows] = fields
    return spans_array[:fields], firsts_array[:rows + 1], lines_array[:rows], bad_quote


def count_line_ends(const u8[::1] source):
    """Hidden ones included."""
    cdef i64 at, first = 0, total = 0
    cdef u8 few
    with nogil:
        while first < source.shape[0]:
            few = 0
            for at in range(first, min(first + 224, source.shape[0])):
                few += (source[at] == c"\n") | (source[at] == c"\r")
            total += few
            first += 224
    return total


def hide_quoted_line_feeds(u8[::1] source, u8 separator, bint comments):
    """Turn the line feeds in well-quoted fields to carriage returns.

    Stops at the first badly quoted field, which `split` then reports. Returns the start of the row whose
    quote is still open at the end, or else the length; and the first field that spans both lines and
    separators, or -1.
    """
    cdef u8 *text = &source[0]
    cdef i64 i, end, at = 0, row = 0, last = source.shape[0] - 1, whole = last + 1, like_rows = -1
    cdef u8 following
    with nogil:
        while at <= last:
            i = at
            at = skip_blanks(text, at, separator)
            if text[at] == c'"':
                end = closing_quote(text, at, last)
                if end < 0:
                    whole = row
                    break
                following = text[skip_blanks(text, end + 1, separator)]
                if following != separator and following != c"\n":
                    break
                for i in range(at, end):
                    if text[i] == c"\n":
                        text[i] = c"\r"
                        if like_rows < 0 and memchr(text + at, separator, end - at) != NULL:
                            like_rows = at
                at = end
            elif comments and (text[at] == c"#" or (i == row and text[at] == c"%")):
                while text[at] != c"\n":
                    at += 1
            at = bare_end(text, at, last + 1, separator) + 1
            if text[at - 1] == c"\n":
                row = at
    return whole, like_rows


def unescaped(const u8[::1] source, const i32[:, ::1] spans):
    """A copy of these fields as they are meant, each with a line feed after it, and their spans in it."""
    cdef i64 i, at, size = 0
    cdef bint is_quoted
    for i in range(spans.shape[0]):
        size += spans[i, 1] - spans[i, 0] + 1
    copy_array, new_spans_array = np.empty(size, np.uint8), np.empty((spans.shape[0], 2), np.int32)
    cdef u8[::1] copy = copy_array
    cdef i32[:, ::1] new_spans = new_spans_array
    size = 0
    with nogil:
        for i in range(spans.shape[0]):
            at = spans[i, 0]
            is_quoted = at and source[at - 1] == c'"'
            new_spans[i, 0] = size
            while at < spans[i, 1]:
                copy[size] = c"\n" if source[at] == c"\r" else source[at]
                at += 1 + (is_quoted & (source[at] == c'"'))
                size += 1
            new_spans[i, 1], copy[size] = size, c"\n"
            size += 1
    return copy_array[:size], new_spans_array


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


def read_numbers(const u8[::1] source, const position_t[:, ::1] spans):
    """Return each field's Number kind, and its value as int64 bits if it is whole."""
    kinds_array = np.empty(spans.shape[0], np.uint8)
    values_array = np.empty(spans.shape[0], np.int64)
    cdef u8[::1] kinds = kinds_array
    cdef i64[::1] values = values_array
    cdef i64 i
    with nogil:
        for i in range(spans.shape[0]):
            kinds[i] = read_number(&source[0] + spans[i, 0], &source[0] + spans[i, 1], <u64 *>&values[i])
    return kinds_array, values_array


def plain_integers(const u8[::1] source, const i32[:, ::1] spans):
    """The fields' values if `str` would spell each just so, and else None. They are int32 if all fit."""
    values_array = np.empty(spans.shape[0], np.int64)
    cdef i64[::1] values = values_array
    cdef const u8 *at
    cdef const u8 *end
    cdef i64 i, done = 0
    cdef u64 value, all_bits = 0
    cdef bint negative
    with nogil:
        for i in range(spans.shape[0]):
            at, end = &source[0] + spans[i, 0], &source[0] + spans[i, 1]
            negative = at[0] == c"-"
            at += negative
            if not 0 < end - at < 20 or (at[0] == c"0" and (negative or end - at > 1)):
                break
            value = 0
            while at < end and is_digit(at[0]):
                value = 10 * value + (at[0] - c"0")
                at += 1
            if at < end or value >> 63:
                break
            values[i] = -value if negative else value
            all_bits |= value
            done += 1
    if done < spans.shape[0]:
        return None
    return values_array if all_bits >> 31 else values_array.astype(np.int32)


def first_not_whole(const u8[::1] source, const i32[:, ::1] spans):
    """The first field that cannot be an integer label, or -1."""
    cdef i64 i, found = -1
    cdef u64 value = 0
    with nogil:
        for i in range(spans.shape[0]):
            if read_number(&source[0] + spans[i, 0], &source[0] + spans[i, 1], &value) > UNSIGNED:
                found = i
                break
    return found


cdef inline bint is_rounded(const u8 *at, const u8 *end) noexcept nogil:
    """Whether it is like 1.23457E+17: it has lost digits, or has more than a float holds.

    Spreadsheets write numbers so from twelve digits on. R's 1e+12 has lost nothing.
    """
    cdef const u8 *mark = end - 4
    if mark <= at or mark[1] != c"+" or mark[0] | 32 != c"e" or not is_digit(at[0]):
        return False
    if not (is_digit(mark[2]) and is_digit(mark[3])):
        return False
    cdef int exponent = 10 * (mark[2] - c"0") + mark[3] - c"0"
    if mark == at + 1:
        return exponent >= 11 and mark[0] == c"E"
    return (at[1] == c"." or at[1] == c",") and exponent >= 11 and (mark - at - 2 < exponent or exponent > 15)


def first_rounded(const u8[::1] source, const i32[:, ::1] spans):
    """The first field that looks like a long id which has passed through a float, or -1."""
    cdef i64 i, found = -1
    with nogil:
        for i in range(spans.shape[0]):
            if spans[i, 1] - spans[i, 0] > 4 and is_rounded(&source[spans[i, 0]], &source[spans[i, 1]]):
                found = i
                break
    return found


def read_texts(const u8[::1] source, const i32[:, ::1] spans):
    """The fields as strings, to look at only: what is not UTF-8 is taken for cp1252."""
    cdef list texts = []
    cdef const char *text
    cdef i64 i
    for i in range(spans.shape[0]):
        text = <const char *>&source[spans[i, 0]]
        try:
            texts.append(PyUnicode_DecodeUTF8(text, spans[i, 1] - spans[i, 0], NULL))
        except UnicodeDecodeError:
            texts.append(PyUnicode_Decode(text, spans[i, 1] - spans[i, 0], b"cp1252", b"replace"))
    return texts
