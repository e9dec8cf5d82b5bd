#include <stddef.h>
struct session { int id; };
struct connection { int has_session; struct session session; };
int session_id(struct connection *connection)
{
    struct session *session = NULL;
    if (connection->has_session)
        session = &connection->session;
    return session->id; // expect: null-deref
}
