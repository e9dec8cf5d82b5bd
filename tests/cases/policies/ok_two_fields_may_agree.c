// A connection that is secure has a session, though nothing here says so.
#include <stddef.h>
struct session { int id; };
struct connection { int has_session, is_secure; struct session session; };
int session_id(struct connection *connection)
{
    struct session *session = NULL;
    if (connection->has_session)
        session = &connection->session;
    if (connection->is_secure)
        return session->id;
    return -1;
}
