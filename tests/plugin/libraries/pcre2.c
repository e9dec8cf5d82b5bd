#undef PCRE2_CODE_UNIT_WIDTH
#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

long position_in(PCRE2_SPTR pattern, PCRE2_SPTR text)
{
    int error;
    PCRE2_SIZE place;
    pcre2_code *code = pcre2_compile(pattern, PCRE2_ZERO_TERMINATED, 0, &error, &place, NULL); // expect: mem-leak
    if (!code)
        return -error;
    pcre2_match_data *match = pcre2_match_data_create_from_pattern(code, NULL);
    if (!match)
        return -1;
    int count = pcre2_match(code, text, PCRE2_ZERO_TERMINATED, 0, 0, match, NULL);
    PCRE2_SIZE *bounds = pcre2_get_ovector_pointer(match);
    pcre2_match_data_free(match);
    pcre2_code_free(code);
    return count > 0 ? (long)bounds[0] : -1; // expect: use-after-free
}
