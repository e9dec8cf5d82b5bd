# GLib: memory, strings, errors and files. Its allocators end the program when they fail, and use `malloc`.
#
# headers: glib/
# prefixes: g_
# include: glib.h glib/gstdio.h glib/gprintf.h
# packages: glib-2.0

model g_malloc, g_slice_alloc(size) { acquires result as malloc uninit never-fails }
model g_malloc0, g_slice_alloc0(size) { acquires result as malloc zeroed never-fails }
model g_malloc_n(count, size) { acquires result as malloc uninit never-fails }
model g_malloc0_n(count, size) { acquires result as malloc zeroed never-fails }
model g_try_malloc(size) { acquires result as malloc uninit }
model g_try_malloc0(size) { acquires result as malloc zeroed }
model g_try_malloc_n(count, size) { acquires result as malloc uninit }
model g_try_malloc0_n(count, size) { acquires result as malloc zeroed }
model g_realloc, g_realloc_n(block, size, ...) {
    when constant(size) == 0 or size != 0: acquires result as malloc uninit never-fails
    copies block to result
    releases block as malloc
}
model g_try_realloc, g_try_realloc_n(block, size, ...) {
    when constant(size) == 0 or size != 0: acquires result as malloc uninit
    copies block to result
    when result != 0 or constant(size) == 1 and size == 0: releases block as malloc
}
model g_memdup, g_memdup2(block, size) { acquires result as malloc never-fails; when size != 0: copies block to result }
model g_slice_copy(size, block) { acquires result as malloc never-fails; when size != 0: copies block to result }
model g_free(block) { releases block as malloc }
model g_slice_free1(size, block) { releases block as malloc }

# A failed precondition is the caller's mistake. GLib marks these as not returning for Clang's analyzer too.
model g_return_if_fail_warning, g_assertion_message, g_assertion_message_expr, g_assertion_message_cmpstr,
    g_assertion_message_cmpnum, g_assertion_message_error(...) { aborts }
# G_LOG_LEVEL_ERROR is 4.
model g_log(domain, level, format, ...) { formats format; when level & 4 != 0: aborts }
model g_log_structured_standard(domain, level, file, line, function, format, ...) {
    formats format
    when level & 4 != 0: aborts
}
model g_print, g_printerr, g_printf(format, ...) { formats format }
model g_fprintf(stream, format, ...) { uses stream as stream; formats format }
model g_snprintf(s, n, format, ...) {
    formats format
    when n != 0: writes s (n bytes)
    when n != 0: text s from format, ...
}

# The copy of a null string is null. That is not followed, since it would put every leak of a copy in doubt.
model g_strdup, g_strndup, g_ascii_strdown, g_ascii_strup, g_utf8_strdown, g_utf8_strup, g_utf8_casefold,
    g_utf8_substring, g_utf8_make_valid, g_strcompress, g_path_get_basename, g_path_get_dirname,
    g_filename_display_name, g_filename_display_basename, g_canonicalize_filename, g_strsplit, g_strsplit_set(s, ...) {
    borrows s, ...
    acquires result as malloc never-fails
    text result from s
}
model g_strdup_printf(format, ...) {
    formats format
    acquires result as malloc never-fails
    text result from format, ...
}
model g_strdup_vprintf(format, list) {
    reads format
    acquires result as malloc never-fails
    text result from format, list
}
model g_strconcat, g_strjoin, g_build_filename, g_build_path(first, ...) {
    acquires result as malloc never-fails
    text result from first, ...
}
model g_markup_printf_escaped(format, ...) { formats format; acquires result as malloc never-fails }
model g_strjoinv(separator, strings) { borrows separator; reads strings; acquires result as malloc never-fails }
model g_strescape, g_shell_quote, g_markup_escape_text, g_regex_escape_string, g_uri_escape_string, g_base64_encode,
    g_base64_decode, g_strnfill, g_strdupv, g_utf8_collate_key, g_format_size, g_get_current_dir, g_uuid_string_random,
    g_compute_checksum_for_string, g_compute_checksum_for_data(...) {
    borrows ...
    acquires result as malloc never-fails
}
model g_uri_unescape_string, g_uri_parse_scheme, g_utf8_normalize(s, ...) {
    borrows s, ...
    acquires result as malloc never-fails
    may-return null depending on s
}
model g_find_program_in_path(name) { reads name; acquires result as malloc never-fails; may-return null }
model g_strfreev(strings) { borrows strings; releases strings as malloc }
model g_strv_length(strings) { borrows strings; pure; ensures result >= 0 }

model g_strcmp0, g_ascii_strcasecmp, g_ascii_strncasecmp, g_str_has_prefix, g_str_has_suffix, g_utf8_collate,
    g_strv_contains, g_pattern_match_simple(a, b, ...) { borrows a, b; pure }
model g_str_equal(a, b) { reads a, b; pure }
model g_str_hash(s) { reads s; pure }
model g_utf8_strlen, g_utf8_get_char, g_utf8_get_char_validated, g_path_is_absolute, g_quark_from_string,
    g_quark_try_string(s, ...) { borrows s; pure }
model g_utf8_validate(s, n, end) { borrows s; when end != 0: points *end into s }
model g_ascii_strtoll, g_ascii_strtoull, g_ascii_strtod, g_strtod(s, end, ...) {
    borrows s
    when end != 0: points *end into s
}
model g_strstr_len, g_strrstr, g_strrstr_len, g_utf8_strchr, g_utf8_strrchr(s, ...) {
    borrows s, ...
    pure
    points result into s
    may-return null depending on s
}
model g_strchug, g_strchomp, g_strdelimit, g_strcanon, g_strreverse(s, ...) { text s from s; returns s }
model g_strlcpy(dst, src, n) { borrows src; when n != 0: writes dst (n bytes); when n != 0: text dst from src }
model g_strlcat(dst, src, n) { borrows src; when n != 0: text dst from dst, src }
model g_stpcpy(dst, src) { borrows src; writes dst; text dst from src; points result into dst }

model g_getenv(name) { reads name; pure; static-result; receives result; may-return null }
model g_get_home_dir, g_get_tmp_dir, g_get_user_name, g_get_real_name, g_get_host_name, g_get_user_config_dir,
    g_get_user_data_dir, g_get_user_cache_dir, g_get_user_runtime_dir() { static-result; ensures result != 0 }
model g_strerror, g_strsignal(code) { static-result; ensures result != 0 }
model g_intern_string(s) { borrows s; static-result }
model g_dgettext(domain, message) { returns message }
model g_setenv, g_unsetenv, g_file_test, g_mkdir_with_parents, g_unlink, g_rmdir, g_access, g_chdir(first, ...) {
    borrows first, ...
}

model g_string_new, g_string_new_len, g_string_sized_new(...) {
    borrows ...
    acquires result as library-object never-fails
}
model g_string_append, g_string_append_len, g_string_append_c, g_string_append_unichar, g_string_append_uri_escaped,
    g_string_prepend, g_string_prepend_c, g_string_prepend_len, g_string_insert, g_string_insert_c, g_string_insert_len,
    g_string_assign, g_string_erase, g_string_truncate, g_string_set_size, g_string_overwrite(string, ...) {
    borrows string, ...
    returns string
}
model g_string_append_printf, g_string_printf(string, format, ...) { borrows string; formats format }
model g_string_append_vprintf, g_string_vprintf, g_string_replace, g_string_equal(string, ...) { borrows string, ... }
model g_string_free(string, frees_text) {
    releases string as library-object
    when frees_text == 0: acquires result as malloc never-fails
    when frees_text != 0: returns null
}

model g_error_new(domain, code, format, ...) { formats format; acquires result as library-object never-fails }
model g_error_new_literal, g_error_copy(...) { borrows ...; acquires result as library-object never-fails }
model g_set_error(error, domain, code, format, ...) {
    formats format
    when error != 0: acquires *error as library-object never-fails
}
model g_set_error_literal(error, domain, code, message) {
    borrows message
    when error != 0: acquires *error as library-object never-fails
}
model g_propagate_error(to, error) { keeps error; when to != 0: stores error in *to }
model g_prefix_error(error, format, ...) { formats format }
model g_error_matches(error, domain, code) { borrows error; pure; when error == 0: returns 0 }
model g_error_free(error) { releases error as library-object }
model g_clear_error(error) {
    when error != 0: releases *error as library-object
    when error != 0: stores null in *error
}

# These set their error exactly when they fail.
model g_file_get_contents(path, contents, length, error) {
    borrows path, length
    when result != 0: acquires *contents as malloc never-fails
    when result != 0: receives *contents
    when result == 0: stores null in *contents
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_file_set_contents(path, contents, length, error) {
    borrows path, contents
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_file_read_link, g_dir_make_tmp(path, error) {
    borrows path
    acquires result as malloc never-fails
    may-return null
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_shell_unquote(text, error) {
    borrows text
    acquires result as malloc never-fails
    may-return null depending on text
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_filename_to_uri, g_filename_from_uri(text, host, error) {
    borrows text, host
    acquires result as malloc never-fails
    may-return null depending on text
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_locale_to_utf8, g_locale_from_utf8, g_filename_to_utf8, g_filename_from_utf8, g_utf8_to_utf16, g_utf16_to_utf8,
    g_utf8_to_ucs4, g_ucs4_to_utf8(text, n, read, written, error) {
    borrows text, read, written
    acquires result as malloc never-fails
    may-return null depending on text
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_convert(text, n, to, from, read, written, error) {
    borrows text, to, from, read, written
    acquires result as malloc never-fails
    may-return null depending on text
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_shell_parse_argv(command, count, words, error) {
    borrows command, count
    when result != 0 and words != 0: acquires *words as malloc never-fails
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_spawn_command_line_async(command, error) {
    borrows command
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_spawn_command_line_sync(command, out, err, status, error) {
    borrows command, status
    when result != 0 and out != 0: acquires *out as malloc never-fails
    when result != 0 and err != 0: acquires *err as malloc never-fails
    when result == 0: borrows out, err
    when result == 0 and error != 0: acquires *error as library-object never-fails
}

model g_dir_open(path, flags, error) {
    borrows path
    acquires result as library-object never-fails
    may-return null
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_dir_read_name(folder) { borrows folder; when result != 0: points result into folder }
model g_dir_rewind(folder) { borrows folder }
model g_dir_close(folder) { releases folder as library-object }

model g_key_file_new() { acquires result as counted-object never-fails }
model g_key_file_load_from_file(file, path, flags, error) {
    borrows file, path
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_key_file_load_from_data(file, data, n, flags, error) {
    borrows file, data
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_key_file_save_to_file(file, path, error) {
    borrows file, path
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_key_file_get_string, g_key_file_get_value(file, group, key, error) {
    borrows file, group, key
    acquires result as malloc never-fails
    may-return null depending on file
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_key_file_get_string_list(file, group, key, length, error) {
    borrows file, group, key, length
    acquires result as malloc never-fails
    may-return null depending on file
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_key_file_get_keys(file, group, length, error) {
    borrows file, group, length
    acquires result as malloc never-fails
    may-return null depending on file
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_key_file_get_groups, g_key_file_to_data(file, ...) { borrows file, ...; acquires result as malloc never-fails }
model g_key_file_get_integer, g_key_file_get_int64, g_key_file_get_uint64, g_key_file_get_boolean,
    g_key_file_get_double, g_key_file_has_group, g_key_file_has_key, g_key_file_set_string, g_key_file_set_value,
    g_key_file_set_integer, g_key_file_set_int64, g_key_file_set_uint64, g_key_file_set_boolean, g_key_file_set_double,
    g_key_file_set_string_list, g_key_file_remove_key, g_key_file_remove_group(file, ...) { borrows file, ... }

model g_regex_new(pattern, compile_flags, match_flags, error) {
    borrows pattern
    acquires result as counted-object never-fails
    may-return null depending on pattern
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
# The record of a match is made even when nothing matches. It points into the text.
model g_regex_match(regex, text, flags, match) {
    borrows regex, text
    when match != 0: acquires *match as counted-object never-fails
}
model g_match_info_fetch, g_match_info_fetch_named(match, group) {
    borrows match, group
    acquires result as malloc never-fails
    may-return null depending on match
}
model g_match_info_matches, g_match_info_next, g_match_info_fetch_pos, g_match_info_get_match_count,
    g_regex_match_simple(first, ...) { borrows first, ... }

model g_option_context_new, g_checksum_new, g_timer_new, g_rand_new(...) {
    borrows ...
    acquires result as library-object never-fails
}
model g_option_context_add_main_entries, g_option_context_add_group(context, ...) { borrows context; keeps ... }
model g_option_context_parse(context, count, words, error) {
    borrows context, count, words
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_option_context_get_help(context, ...) { borrows context, ...; acquires result as malloc never-fails }
model g_option_context_set_summary, g_option_context_set_description, g_option_context_set_help_enabled,
    g_option_context_set_ignore_unknown_options, g_checksum_update, g_checksum_get_digest, g_timer_start, g_timer_stop,
    g_timer_elapsed, g_rand_int, g_rand_int_range(object, ...) { borrows object, ... }
model g_checksum_get_string(checksum) { borrows checksum; points result into checksum }
model g_option_context_free, g_checksum_free, g_timer_destroy, g_rand_free(object) {
    borrows object
    releases object as library-object
}

model g_date_time_new_now_local, g_date_time_new_now_utc, g_main_loop_new(...) {
    borrows ...
    acquires result as counted-object never-fails
}
model g_date_time_new_from_unix_local, g_date_time_new_from_unix_utc, g_date_time_new_from_iso8601,
    g_date_time_to_local, g_date_time_to_utc(source, ...) {
    borrows source, ...
    acquires result as counted-object never-fails
    may-return null depending on source
}
model g_date_time_format(moment, format) {
    borrows moment, format
    acquires result as malloc never-fails
    may-return null depending on format
}
model g_date_time_to_unix, g_date_time_difference, g_date_time_compare, g_date_time_get_year, g_date_time_get_month,
    g_date_time_get_day_of_month, g_main_loop_run, g_main_loop_quit(object, ...) { borrows object, ... }
model g_key_file_free, g_key_file_unref, g_regex_unref, g_match_info_free, g_match_info_unref, g_date_time_unref,
    g_main_loop_unref(object) { releases object as counted-object; keeps object }

model g_utf8_strreverse, g_utf8_collate_key_for_filename, g_str_to_ascii, g_format_size_full, g_build_filenamev,
    g_build_pathv, g_get_environ, g_listenv(...) { borrows ...; acquires result as malloc never-fails }
model g_markup_vprintf_escaped(format, list) { reads format; acquires result as malloc never-fails }
model g_str_is_ascii, g_strv_equal, g_hostname_is_ip_address, g_uuid_string_is_valid(first, ...) {
    borrows first, ...
    pure
}
model g_ascii_string_to_signed, g_ascii_string_to_unsigned(text, base, lowest, highest, number, error) {
    borrows text, number
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_spawn_check_wait_status, g_spawn_check_exit_status(status, error) {
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_key_file_get_locale_string(file, group, key, locale, error) {
    borrows file, group, key, locale
    acquires result as malloc never-fails
    may-return null depending on file
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_regex_replace, g_regex_replace_literal(regex, text, n, start, replacement, flags, error) {
    borrows regex, text, replacement
    acquires result as malloc never-fails
    may-return null depending on replacement
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_mapped_file_new(path, is_writable, error) {
    borrows path
    acquires result as counted-object never-fails
    may-return null
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_mapped_file_get_length(file) { borrows file; pure }
model g_mapped_file_unref(file) { releases file as counted-object; keeps file }
