#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

sqlite3 *open_store(const char *path)
{
    sqlite3 *db;
    if (sqlite3_open(path, &db) != SQLITE_OK) // expect: mem-leak
        return NULL;
    return db;
}

int clear(sqlite3 *db)
{
    char *message;
    if (sqlite3_exec(db, "delete from notes", NULL, NULL, &message) != SQLITE_OK) { // expect: mem-leak
        puts(message);
        return -1;
    }
    return 0;
}

char *first_note(sqlite3 *db)
{
    sqlite3_stmt *query;
    if (sqlite3_prepare_v2(db, "select text from notes", -1, &query, NULL) != SQLITE_OK) // expect: mem-leak
        return NULL;
    if (sqlite3_step(query) != SQLITE_ROW)
        return NULL;
    const char *text = (const char *)sqlite3_column_text(query, 0);
    sqlite3_finalize(query);
    return text ? strdup(text) : NULL; // expect: use-after-free
}

int add_note(sqlite3 *db, const char *note)
{
    sqlite3_stmt *insert = NULL;
    char *message = NULL;
    sqlite3_exec(db, "begin", NULL, NULL, &message);
    sqlite3_free(message);
    int status = sqlite3_prepare_v2(db, "insert into notes values (?, ?)", -1, &insert, NULL);
    if (status == SQLITE_OK) {
        sqlite3_bind_text(insert, 1, strdup(note), -1, free);
        sqlite3_bind_text(insert, 2, strdup(note), -1, SQLITE_TRANSIENT); // expect: mem-leak
        status = sqlite3_step(insert);
    }
    sqlite3_finalize(insert);
    return status;
}

void show_count(int count)
{
    char *text = sqlite3_mprintf("%d notes", count);
    if (text)
        puts(text);
    free(text); // expect: mismatched-dealloc
}

void close_all(sqlite3 *db)
{
    if (sqlite3_close(db) != SQLITE_OK)
        puts(sqlite3_errmsg(db));
}

char *quoted(sqlite3 *db, const char *name)
{
    sqlite3_str *text = sqlite3_str_new(db); // expect: mem-leak
    sqlite3_str_appendall(text, name);
    if (sqlite3_str_errcode(text) != SQLITE_OK)
        return NULL;
    return sqlite3_str_finish(text);
}
