// A macro that tests a call jumps past the free.
#include <stdlib.h>

#define TRY(call) do { if ((call) < 0) goto done; } while (0)
extern int handshake(void);

int connect_once(void)
{
    int status = -1;
    char *nonce = malloc(16); // expect: mem-leak
    if (!nonce)
        return -1;
    TRY(handshake());
    status = 0;
    free(nonce);
done:
    return status;
}
