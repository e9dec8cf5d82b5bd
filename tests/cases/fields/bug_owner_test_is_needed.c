// One maker leaves the session null, so the test is needed, and so is the one that is missing.
#include <stdlib.h>

struct session { int served; };
struct request { struct session *session; int size; };
static struct session guest;

struct request *request_new(int is_anonymous)
{
    struct request *request = calloc(1, sizeof *request);
    if (request && !is_anonymous)
        request->session = &guest;
    return request;
}

void request_serve(struct request *request)
{
    if (request->session)
        request->size = 0;
    request->session->served++; // expect: null-deref
}
