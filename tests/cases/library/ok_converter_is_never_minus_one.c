// Many ways lead to the clean-up, and on none is an open converter equal to the value that stands for a failure.
#include <iconv.h>
int step(void);
#define IS_ANY(text) ((text)[0] != 'U' || (text)[1] != 'T' || (text)[2] != 'F' || (text)[3] != step())

int convert(const char *to, const char *from)
{
    iconv_t converter = (iconv_t)-1;
    if (IS_ANY(to) || IS_ANY(to + 4) || IS_ANY(from) || IS_ANY(from + 4)) {
        if (step())
            goto fail;
        converter = iconv_open(to, "UTF-8");
        if (converter == (iconv_t)-1)
            converter = iconv_open(to, from);
        if (converter == (iconv_t)-1)
            return -1;
    }
    if (step())
        goto fail;
    while (step()) {
        if (step())
            goto fail;
        if (step())
            goto fail;
    }
    if (converter == (iconv_t)-1) {
        if (step())
            goto fail;
        return 0;
    }
    if (step())
        goto fail;
    if (step())
        goto fail;
    iconv_close(converter);
    return 0;
fail:
    if (converter != (iconv_t)-1)
        iconv_close(converter);
    return -2;
}
