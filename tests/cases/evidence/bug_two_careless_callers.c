// Five callers test a lookup's result and two do not. A second careless caller must not hide the first.
#include <stddef.h>

struct user { struct user *next; int id, age, rank; };

struct user *find_user(struct user *list, int id)
{
    for (; list; list = list->next)
        if (list->id == id)
            return list;
    return NULL;
}

int age_of(struct user *list, int id) { struct user *u = find_user(list, id); return u ? u->age : -1; }
int rank_of(struct user *list, int id) { struct user *u = find_user(list, id); return u ? u->rank : -1; }
int is_adult(struct user *list, int id) { struct user *u = find_user(list, id); return u && u->age >= 18; }
void promote(struct user *list, int id) { struct user *u = find_user(list, id); if (u) u->rank++; }
void demote(struct user *list, int id) { struct user *u = find_user(list, id); if (u) u->rank--; }

void birthday(struct user *list, int id) { find_user(list, id)->age++; } // expect-medium: null-deref
void reset(struct user *list, int id) { find_user(list, id)->rank = 0; } // expect-medium: null-deref
