// Terminators with no room, and copies that are longer than a buffer.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wchar.h>

void consume(const void *data);

char *duplicate(const char *text)
{
    char *copy = malloc(strlen(text));
    if (copy)
        strcpy(copy, text); // expect: out-of-bounds
    return copy;
}

char *join(const char *first, const char *second)
{
    char *both = malloc(strlen(first) + strlen(second));
    if (!both)
        return NULL;
    strcpy(both, first);
    strcat(both, second); // expect: out-of-bounds
    return both;
}

void read_line(int fd)
{
    char line[128];
    ssize_t length = read(fd, line, sizeof line);
    if (length < 0)
        return;
    line[length] = 0; // expect: out-of-bounds
    consume(line);
}

void keep_name(const char *name)
{
    char kept[16];
    if (strlen(name) > sizeof kept)
        return;
    strcpy(kept, name); // expect: out-of-bounds
    consume(kept);
}

void cut(const char *text, size_t length)
{
    char start[16];
    if (length > sizeof start)
        length = sizeof start;
    memcpy(start, text, length);
    start[length] = 0; // expect: out-of-bounds
    consume(start);
}

struct user {
    char name[16];
    char home[64];
    int id;
};

void rename_user(struct user *user, const char *name)
{
    strncpy(user->name, name, sizeof user->home); // expect: out-of-bounds
}

struct user *new_user(void)
{
    struct user *user = malloc(sizeof user);
    if (user)
        user->id = 0; // expect: out-of-bounds
    return user;
}

void greet(void)
{
    char greeting[8];
    strcpy(greeting, "good morning"); // expect: out-of-bounds
    consume(greeting);
}

char *path_of(const char *folder, const char *name)
{
    char *path = malloc(strlen(folder) + strlen(name) + 1);
    if (path)
        sprintf(path, "%s/%s", folder, name); // expect: out-of-bounds
    return path;
}

void underline(void)
{
    wchar_t rule[80], kept[40];
    wmemset(rule, L'-', 79);
    rule[79] = 0;
    wcscpy(kept, rule); // expect: out-of-bounds
    consume(kept);
}
