# SQLite. Nearly all its functions take a null handle and return an error. 0 is SQLITE_OK.
#
# prefixes: sqlite3_
# include: sqlite3.h

# A connection must be closed even if it could not be opened.
model sqlite3_open, sqlite3_open16, sqlite3_open_v2(path, db, ...) {
    borrows path, ...
    acquires *db as library-object never-fails
}
# After any failure to close it, it is still there to be asked why.
model sqlite3_close(db) { when result == 0: releases db as library-object; keeps db }
# This one waits for the connection's last statement.
model sqlite3_close_v2(db) { releases db as counted-object; keeps db }

model sqlite3_prepare, sqlite3_prepare_v2, sqlite3_prepare16, sqlite3_prepare16_v2(db, sql, n, statement, rest) {
    borrows db, sql
    when result == 0: acquires *statement as library-object never-fails
    when result != 0: stores null in *statement
    when rest != 0: points *rest into sql
}
model sqlite3_prepare_v3, sqlite3_prepare16_v3(db, sql, n, flags, statement, rest) {
    borrows db, sql
    when result == 0: acquires *statement as library-object never-fails
    when result != 0: stores null in *statement
    when rest != 0: points *rest into sql
}
model sqlite3_finalize(statement) { releases statement as library-object }
model sqlite3_exec(db, sql, callback, data, message) {
    borrows db, sql
    when callback != 0: keeps data
    when message != 0 and result == 0: stores null in *message
    when message != 0 and result != 0: acquires *message as library-object never-fails
}
model sqlite3_get_table(db, sql, table, rows, columns, message) {
    borrows db, sql, rows, columns
    when result == 0: acquires *table as library-object never-fails
    when result != 0: stores null in *table
    when message != 0 and result == 0: stores null in *message
    when message != 0 and result != 0: acquires *message as library-object never-fails
}
model sqlite3_free_table(table) { releases table as library-object }

# With SQLITE_STATIC (0) and SQLITE_TRANSIENT (-1), the value stays the caller's.
model sqlite3_bind_text, sqlite3_bind_text16, sqlite3_bind_text64, sqlite3_bind_blob,
    sqlite3_bind_blob64(statement, index, value, n, destroy, ...) {
    borrows statement, value
    when destroy != 0 and destroy != -1: keeps value
}
model sqlite3_result_text, sqlite3_result_text16, sqlite3_result_text64, sqlite3_result_blob,
    sqlite3_result_blob64(context, value, n, destroy, ...) { borrows context, value; when destroy != -1: keeps value }
model sqlite3_step, sqlite3_reset, sqlite3_clear_bindings, sqlite3_bind_int, sqlite3_bind_int64, sqlite3_bind_double,
    sqlite3_bind_null, sqlite3_bind_zeroblob, sqlite3_bind_value, sqlite3_bind_parameter_count,
    sqlite3_bind_parameter_index, sqlite3_column_int, sqlite3_column_int64, sqlite3_column_double, sqlite3_column_bytes,
    sqlite3_column_bytes16, sqlite3_column_type, sqlite3_column_count, sqlite3_data_count, sqlite3_stmt_readonly,
    sqlite3_stmt_busy, sqlite3_errcode, sqlite3_extended_errcode, sqlite3_extended_result_codes, sqlite3_changes,
    sqlite3_total_changes, sqlite3_last_insert_rowid, sqlite3_busy_timeout, sqlite3_get_autocommit, sqlite3_interrupt,
    sqlite3_limit, sqlite3_enable_load_extension, sqlite3_wal_checkpoint, sqlite3_wal_checkpoint_v2,
    sqlite3_wal_autocheckpoint, sqlite3_db_readonly, sqlite3_backup_step, sqlite3_backup_remaining,
    sqlite3_backup_pagecount, sqlite3_blob_read, sqlite3_blob_write, sqlite3_blob_bytes, sqlite3_blob_reopen,
    sqlite3_result_error, sqlite3_str_append, sqlite3_str_appendall, sqlite3_str_appendchar(handle, ...) {
    borrows handle, ...
}
model sqlite3_create_function, sqlite3_create_function_v2, sqlite3_create_collation,
    sqlite3_create_collation_v2(db, name, ...) { borrows db, name; keeps ... }
model sqlite3_busy_handler, sqlite3_progress_handler, sqlite3_trace_v2, sqlite3_set_authorizer,
    sqlite3_db_config(db, ...) { borrows db; keeps ... }

# These results last no longer than their handle. A column is null where the schema allows it.
model sqlite3_column_text, sqlite3_column_text16, sqlite3_column_blob(statement, column) {
    borrows statement
    pure
    points result into statement
    may-return null depending on statement
}
model sqlite3_column_name, sqlite3_column_decltype, sqlite3_bind_parameter_name, sqlite3_sql, sqlite3_errmsg,
    sqlite3_errmsg16, sqlite3_db_filename(handle, ...) {
    borrows handle, ...
    when result != 0 and handle != 0: points result into handle
}
model sqlite3_errstr(code) { static-result; ensures result != 0 }
model sqlite3_libversion() { static-result; ensures result != 0 }

model sqlite3_backup_init(to, to_name, from, from_name) {
    borrows to, to_name, from, from_name
    acquires result as library-object never-fails
    may-return null
}
model sqlite3_blob_open(db, schema, table, column, row, flags, blob) {
    borrows db, schema, table, column
    when result == 0: acquires *blob as library-object never-fails
    when result != 0: stores null in *blob
}
model sqlite3_backup_finish, sqlite3_blob_close(handle) { releases handle as library-object }

model sqlite3_malloc, sqlite3_malloc64(size) { acquires result as library-object uninit }
model sqlite3_realloc, sqlite3_realloc64(block, size) {
    when constant(size) == 0 or size != 0: acquires result as library-object uninit
    copies block to result
    when result != 0 or constant(size) == 1 and size == 0: releases block as library-object
}
# `%z` frees its argument, so the arguments may be kept. Nothing says that text passes through: `%q` escapes it.
model sqlite3_mprintf(format, ...) { reads format; keeps ...; acquires result as library-object }
model sqlite3_vmprintf(format, list) { reads format; keeps list; acquires result as library-object }
model sqlite3_snprintf(n, buffer, format, ...) {
    reads format
    keeps ...
    when n > 0: writes buffer (n bytes)
    returns buffer
}
model sqlite3_expanded_sql(statement) { borrows statement; acquires result as library-object }
model sqlite3_free(block) { releases block as library-object }
model sqlite3_stricmp, sqlite3_strnicmp, sqlite3_strglob, sqlite3_strlike(a, b, ...) { borrows a, b; pure }

# Out of memory, this gives an object that only records the error. An empty text finishes as null.
model sqlite3_str_new(db) { borrows db; acquires result as library-object never-fails }
model sqlite3_str_finish(text) {
    releases text as library-object
    when result != 0: acquires result as library-object never-fails
}
model sqlite3_value_dup(value) { borrows value; when result != 0: acquires result as library-object never-fails }
model sqlite3_value_free(value) { releases value as library-object }
model sqlite3_str_length, sqlite3_str_errcode, sqlite3_str_reset, sqlite3_value_int, sqlite3_value_int64,
    sqlite3_value_double, sqlite3_value_bytes, sqlite3_value_type, sqlite3_result_value, sqlite3_changes64,
    sqlite3_total_changes64, sqlite3_error_offset, sqlite3_complete, sqlite3_stmt_status, sqlite3_db_status,
    sqlite3_table_column_metadata(first, ...) { borrows first, ... }
