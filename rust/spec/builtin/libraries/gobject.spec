# GObject, and the files of GIO. An object has a count of references, so another holder may keep it alive after
# `g_object_unref`. A function with no model keeps it.
#
# headers: gobject/ gio/
# prefixes: g_
# include: gio/gio.h
# packages: gio-2.0

# The class may be one whose objects are floating, or register themselves, so the new object is not followed.
model g_object_new(type, ...) { keeps ...; ensures result != 0 }
model g_object_ref(object) { borrows object; returns object }
model g_object_unref(object) { releases object as counted-object; keeps object }
# The checked casts such as `G_OBJECT(p)`.
model g_type_check_instance_cast, g_type_check_class_cast(instance, type) { returns instance }
model g_type_check_instance_is_a, g_type_check_instance_is_fundamentally_a(instance, type) {
    pure
    when instance == 0: returns 0
}
model g_object_get, g_object_notify, g_object_get_data(object, ...) { borrows object, ... }
model g_value_set_string, g_value_set_object, g_value_set_boxed(value, copied) { borrows value, copied }
model g_value_dup_string(value) { borrows value; when result != 0: acquires result as malloc never-fails }
model g_value_dup_object(value) { borrows value; when result != 0: acquires result as counted-object never-fails }

model g_file_new_for_path, g_file_new_for_uri, g_file_new_for_commandline_arg, g_file_get_child,
    g_file_resolve_relative_path, g_file_dup, g_cancellable_new, g_settings_new(...) {
    borrows ...
    acquires result as counted-object never-fails
}
model g_file_get_parent(file) {
    borrows file
    acquires result as counted-object never-fails
    may-return null depending on file
}
model g_file_get_path, g_file_get_basename, g_file_get_relative_path(file, ...) {
    borrows file, ...
    acquires result as malloc never-fails
    may-return null depending on file
}
model g_file_get_uri, g_file_get_parse_name, g_settings_get_string, g_settings_get_strv(object, ...) {
    borrows object, ...
    acquires result as malloc never-fails
}
model g_file_query_exists, g_file_query_file_type, g_file_equal, g_file_has_prefix, g_file_is_native,
    g_file_info_get_name, g_file_info_get_display_name, g_file_info_get_size, g_file_info_get_file_type,
    g_file_info_get_content_type, g_file_info_has_attribute, g_file_info_get_attribute_boolean,
    g_file_info_get_attribute_string, g_file_info_get_attribute_uint32, g_file_info_get_attribute_uint64,
    g_settings_get_boolean, g_settings_get_int, g_settings_set_string, g_settings_set_boolean,
    g_settings_set_int(object, ...) { borrows object, ... }

# These set their error exactly when they fail.
model g_file_read(file, cancellable, error) {
    borrows file, cancellable
    acquires result as counted-object never-fails
    may-return null
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_file_query_info, g_file_enumerate_children(file, attributes, flags, cancellable, error) {
    borrows file, attributes, cancellable
    acquires result as counted-object never-fails
    may-return null
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_file_delete, g_file_make_directory, g_file_make_directory_with_parents, g_input_stream_close,
    g_output_stream_close, g_file_enumerator_close(object, cancellable, error) {
    borrows object, cancellable
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_file_load_contents(file, cancellable, contents, length, tag, error) {
    borrows file, cancellable, length, tag
    when result != 0: acquires *contents as malloc never-fails
    when result != 0: receives *contents
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
# This one gives null at the end too.
model g_file_enumerator_next_file(files, cancellable, error) {
    borrows files, cancellable, error
    when result != 0: acquires result as counted-object never-fails
}
model g_file_create, g_file_append_to(file, flags, cancellable, error) {
    borrows file, cancellable
    acquires result as counted-object never-fails
    may-return null
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_file_replace(file, tag, makes_backup, flags, cancellable, error) {
    borrows file, tag, cancellable
    acquires result as counted-object never-fails
    may-return null
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_input_stream_read_all, g_output_stream_write_all(stream, buffer, n, done, cancellable, error) {
    borrows stream, buffer, done, cancellable
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
model g_output_stream_flush, g_file_trash(object, cancellable, error) {
    borrows object, cancellable
    when result == 0 and error != 0: acquires *error as library-object never-fails
}
