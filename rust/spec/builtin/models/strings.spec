# Strings, narrow and wide, and single characters.

model strlen(s) { reads s; pure; measures s; ensures result >= 0 }
model wcslen(s) { reads s; pure; measures wide s; ensures result >= 0 }
model strnlen, wcsnlen(s, n) { reads s; pure; ensures result >= 0; when n >= 0: ensures result <= n }
model strcmp, strcasecmp, strcoll, strverscmp, wcscmp, wcscasecmp, wcscoll(a, b) { reads a, b; pure }
model strncmp, strncasecmp, wcsncmp, wcsncasecmp(a, b, n) { when n != 0: reads a, b; pure }
model strcasecmp_l, strcoll_l, wcscoll_l(a, b, locale) { reads a, b; pure }
model strspn, strcspn, wcsspn, wcscspn(s, set) { reads s, set; pure; ensures result >= 0 }

model strchr, strrchr, index, rindex, wcschr, wcsrchr(s, c) {
    reads s
    pure
    points result into s
    may-return null depending on s
}
model strchrnul, wcschrnul(s, c) { reads s; pure; points result into s }
model strstr, strcasestr, strpbrk, wcsstr, wcspbrk(s, wanted) {
    reads s, wanted
    pure
    points result into s
    may-return null depending on s
}
model strtok(s, separators) {
    reads separators
    when s != 0: writes s
    when s != 0: text s from s
    when s != 0: points result into s
    may-return null depending on s
}
model strtok_r, wcstok(s, separators, rest) {
    reads separators
    writes rest
    when s != 0: writes s
    when s != 0: text s from s
    when s != 0: points result into s
    may-return null depending on s
}
# The first token is the block itself, which the caller may free by that name.
model strsep(rest, separators) { reads rest, separators; text result from *rest; keeps rest }
model basename, dirname(path) {
    when path != 0: reads path
    when path != 0: points result into path
    ensures result != 0
}
alias basename := __xpg_basename

model strcpy(dst, src) {
    reads src; writes dst; text dst from src; returns dst
    spans dst (length(src) + 1 bytes); ends dst at length(src)
}
model wcscpy(dst, src) {
    reads src; writes dst; text dst from src; returns dst
    spans dst (wide_length(src) * 4 + 4 bytes); ends wide dst at wide_length(src)
}
model strncpy(dst, src, n) { reads src; writes dst (n bytes); text dst from src; returns dst }
model wcsncpy(dst, src, n) { reads src; writes dst (n * 4 bytes); text dst from src; returns dst }
model stpcpy(dst, src) {
    reads src; writes dst; text dst from src; points result into dst
    spans dst (length(src) + 1 bytes); ends dst at length(src)
}
model wcpcpy(dst, src) {
    reads src; writes dst; text dst from src; points result into dst
    spans dst (wide_length(src) * 4 + 4 bytes); ends wide dst at wide_length(src)
}
model stpncpy(dst, src, n) { reads src; writes dst (n bytes); text dst from src; points result into dst }
model wcpncpy(dst, src, n) { reads src; writes dst (n * 4 bytes); text dst from src; points result into dst }
model strlcpy, strxfrm(dst, src, n) { reads src; when n != 0: writes dst (n bytes); when n != 0: text dst from src }
model wcslcpy, wcsxfrm(dst, src, n) { reads src; when n != 0: writes dst (n * 4 bytes); when n != 0: text dst from src }
model strcat(dst, src) {
    reads dst, src; text dst from dst, src; returns dst
    spans dst (length(dst) + length(src) + 1 bytes); ends dst at length(dst) + length(src)
}
model wcscat(dst, src) {
    reads dst, src; text dst from dst, src; returns dst
    spans dst (wide_length(dst) * 4 + wide_length(src) * 4 + 4 bytes); ends wide dst at wide_length(dst) + wide_length(src)
}
model strncat(dst, src, n) {
    reads dst, src; text dst from dst, src; returns dst
    when n <= length(src): spans dst (length(dst) + n + 1 bytes)
    when n > length(src): spans dst (length(dst) + length(src) + 1 bytes)
}
model wcsncat(dst, src, n) {
    reads dst, src; text dst from dst, src; returns dst
    when n <= wide_length(src): spans dst (wide_length(dst) * 4 + n * 4 + 4 bytes)
    when n > wide_length(src): spans dst (wide_length(dst) * 4 + wide_length(src) * 4 + 4 bytes)
}
model strlcat(dst, src, n) {
    reads src; when n != 0: reads dst; when n != 0: text dst from dst, src
    spans dst (n bytes)
}
model wcslcat(dst, src, n) {
    reads src; when n != 0: reads dst; when n != 0: text dst from dst, src
    spans dst (n * 4 bytes)
}
model strdup(s) {
    reads s; acquires result as malloc; text result from s
    sizes result (length(s) + 1 bytes); ends result at length(s)
}
model wcsdup(s) {
    reads s; acquires result as malloc; text result from s
    sizes result (wide_length(s) * 4 + 4 bytes); ends wide result at wide_length(s)
}
model strndup(s, n) { reads s; acquires result as malloc; text result from s }

alias strcpy := __strcpy_chk
alias strncpy := __strncpy_chk
alias stpcpy := __stpcpy, __stpcpy_chk
alias stpncpy := __stpncpy_chk
alias strlcpy := __strlcpy_chk
alias strcat := __strcat_chk
alias strncat := __strncat_chk
alias strlcat := __strlcat_chk
alias wcscpy := __wcscpy_chk
alias wcsncpy := __wcsncpy_chk
alias wcpcpy := __wcpcpy_chk
alias wcpncpy := __wcpncpy_chk
alias wcscat := __wcscat_chk
alias wcsncat := __wcsncat_chk
alias strdup := __strdup
alias strndup := __strndup
alias strtok_r := __strtok_r

model mbstowcs(dst, src, n) { reads src; when dst != 0: writes dst (n * 4 bytes); when dst != 0: text dst from src }
model wcstombs(dst, src, n) { reads src; when dst != 0: writes dst (n bytes); when dst != 0: text dst from src }
model mblen(s, n) { when s != 0 and n != 0: reads s; ensures result >= -1 }
model mbtowc(wide, s, n) {
    when s != 0 and n != 0: reads s
    when wide != 0: writes wide (4 bytes)
    ensures result >= -1
}
model mbrtowc(wide, s, n, state) {
    when s != 0 and n != 0: reads s
    when wide != 0: writes wide (4 bytes)
    when state != 0: writes state (8 bytes)
}
model mbrlen(s, n, state) { when s != 0 and n != 0: reads s; when state != 0: writes state (8 bytes) }
model mbsinit(state) { when state != 0: reads state; pure }
model mbsrtowcs, wcsrtombs(dst, src, n, state) {
    reads src
    when dst != 0: writes dst, src
    when state != 0: writes state (8 bytes)
}
model wctomb(s, wide) { when s != 0: writes s; ensures result >= -1 }
model wcrtomb(s, wide, state) { when s != 0: writes s; when state != 0: writes state (8 bytes) }
model wcswidth(s, n) { reads s; pure }
alias mbstowcs := __mbstowcs_chk
alias wcstombs := __wcstombs_chk
alias wctomb := __wctomb_chk
alias wcrtomb := __wcrtomb_chk
alias mbrlen := __mbrlen
alias mbsrtowcs := __mbsrtowcs_chk
alias wcsrtombs := __wcsrtombs_chk

model isalnum, isalpha, isascii, isblank, iscntrl, isdigit, isgraph, islower, isprint, ispunct, isspace, isupper,
    isxdigit, tolower, toupper, toascii, iswalnum, iswalpha, iswblank, iswcntrl, iswdigit, iswgraph, iswlower,
    iswprint, iswpunct, iswspace, iswupper, iswxdigit, towlower, towupper, btowc, wctob, wcwidth(c) { pure }
model wctype(name) { reads name; pure }
model iswctype(c, class) { pure }
model __ctype_b_loc, __ctype_tolower_loc, __ctype_toupper_loc, __ctype_get_mb_cur_max() { pure; ensures result != 0 }

model strerror, strsignal, gai_strerror, hstrerror, nl_langinfo(code) { static-result; ensures result != 0 }
model strerror_l, nl_langinfo_l(code, locale) { static-result; ensures result != 0 }
model strerror_r(code, buffer, n) { when n != 0: writes buffer (n bytes) }
alias strerror_r := __xpg_strerror_r
model setlocale(category, locale) {
    when locale != 0: reads locale
    static-result
    when locale != 0: may-return null depending on locale
}
model localeconv() { static-result; ensures result != 0 }
model gettext(message) { reads message; ensures result != 0; text result from message }
model dgettext, dcgettext(domain, message, ...) { reads message; ensures result != 0; text result from message }
model ngettext(one, many, n) { reads one, many; ensures result != 0; text result from one, many }
model dngettext, dcngettext(domain, one, many, ...) { reads one, many; ensures result != 0; text result from one, many }
model textdomain(domain) { when domain != 0: reads domain }
model bindtextdomain, bind_textdomain_codeset(domain, value) { reads domain; when value != 0: reads value }
alias dcgettext := __dcgettext

model fnmatch(pattern, s, flags) { reads pattern, s; pure }
# The first member of a `regex_t` stands for all that it holds.
model regcomp(regex, pattern, flags) {
    reads pattern
    writes regex
    when result == 0: acquires *regex as library-object never-fails
}
model regexec(regex, s, count, matches, flags) { reads regex, s; when count != 0 and matches != 0: writes matches }
model regerror(code, regex, buffer, n) { when n != 0: writes buffer (n bytes); ensures result > 0 }
model regfree(regex) { reads regex; releases *regex as library-object; stores null in *regex }
