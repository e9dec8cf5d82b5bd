#include <stdlib.h>
#include <string.h>
struct user { char *name, *home; };
struct user *user_new(const char *name, const char *home)
{
    struct user *user = malloc(sizeof *user);
    if (!user)
        return NULL;
    user->name = strdup(name); // expect: mem-leak
    user->home = strdup(home);
    if (!user->home) {
        free(user);
        return NULL;
    }
    return user;
}
