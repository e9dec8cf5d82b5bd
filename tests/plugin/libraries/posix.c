#include <fcntl.h>
#include <glob.h>
#include <iconv.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <sys/xattr.h>
#include <unistd.h>

size_t count_sources(void)
{
    glob_t found;
    if (glob("*.c", 0, NULL, &found) != 0) // expect: mem-leak
        return 0;
    return found.gl_pathc;
}

int first_letter(void)
{
    glob_t found;
    int letter = 0;
    if (glob("*.c", 0, NULL, &found) == 0 && glob("*.h", GLOB_APPEND, NULL, &found) == 0)
        letter = found.gl_pathv[0][0];
    globfree(&found);
    return letter;
}

char *to_latin1(char *text, size_t left)
{
    iconv_t converter = iconv_open("latin1", "utf-8"); // expect: mem-leak
    if (converter == (iconv_t)-1)
        return NULL;
    size_t room = left + 1;
    char *result = malloc(room), *end = result; // expect: mem-leak
    if (!result)
        return NULL;
    if (iconv(converter, &text, &left, &end, &room) == (size_t)-1) {
        iconv_close(converter);
        return NULL;
    }
    *end = 0;
    iconv_close(converter);
    return result;
}

char *home_of(uid_t user)
{
    struct passwd entry, *found;
    char *buffer = malloc(1024); // expect: mem-leak
    if (!buffer || getpwuid_r(user, &entry, buffer, 1024, &found) != 0 || !found)
        return NULL;
    free(buffer);
    return strdup(entry.pw_dir); // expect: use-after-free
}

int fill_entry(uid_t user, struct passwd *entry)
{
    struct passwd *found;
    char *buffer = malloc(1024);
    return buffer ? getpwuid_r(user, entry, buffer, 1024, &found) : -1;
}

int redirect_input(const char *path)
{
    int file = open(path, O_RDONLY);
    if (file < 0)
        return -1;
    dup2(file, 0);
    closefrom(3);
    return 0;
}

int has_wildcards(const char *pattern)
{
    glob_t found;
    if (glob(pattern, 0, NULL, &found) != 0)
        return 0;
    int flags = found.gl_flags & GLOB_MAGCHAR;
    globfree(&found);
    return flags;
}

// What is found is the entry itself.
struct passwd *new_entry(uid_t user, char *buffer, size_t size)
{
    struct passwd *entry = malloc(sizeof *entry), *found;
    if (!entry)
        return NULL;
    if (getpwuid_r(user, entry, buffer, size, &found) != 0 || !found) {
        free(entry);
        return NULL;
    }
    return found;
}
