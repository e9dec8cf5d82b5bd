// The outer macro reads the last byte only if there is one, so the inner macro's null is never used.
#include <stddef.h>

size_t option_length(const unsigned char *option);

#define LAST_BYTE(option) (option_length(option) ? (option) + option_length(option) : NULL)
#define HAS_MORE(option) (option_length(option) ? *LAST_BYTE(option) & 8 : 0)

int has_more(const unsigned char *option)
{
    return HAS_MORE(option);
}
