#include <stdlib.h>
struct request { int length, is_valid; };
void consume(char *buffer);
int handle(const struct request *request)
{
    if (request->length <= 0)
        return 0;
    char *buffer = malloc(request->length); // expect: mem-leak
    if (!buffer)
        return -1;
    if (!request->is_valid)
        return -1;
    consume(buffer);
    return 0;
}
