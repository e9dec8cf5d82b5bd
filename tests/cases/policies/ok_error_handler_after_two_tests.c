// The library's error handler does not return, whichever test calls it.
struct codec { void (*fail)(struct codec *); int code; };
#define FAIL(codec, why) ((codec)->code = (why), (*(codec)->fail)(codec))
int *open_plain(void), *open_packed(void);

void get_size(struct codec *codec, int *width, int *height)
{
    if (width == 0 || height == 0)
        FAIL(codec, 1);
    *width = *height = 8;
}

void start(struct codec *codec, int format)
{
    int *writer = 0;
    switch (format) {
    case 1:
        writer = open_plain();
        break;
    case 2:
        writer = open_packed();
        break;
    default:
        FAIL(codec, 2);
        break;
    }
    *writer = 1;
}
