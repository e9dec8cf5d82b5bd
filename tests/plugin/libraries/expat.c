#include <expat.h>

int bad_line(const char *text, int size)
{
    XML_Parser parser = XML_ParserCreate(NULL);
    if (!parser)
        return -1;
    enum XML_Status status = XML_Parse(parser, text, size, 1);
    XML_ParserFree(parser);
    return status == XML_STATUS_OK ? 0 : (int)XML_GetCurrentLineNumber(parser); // expect: use-after-free
}
