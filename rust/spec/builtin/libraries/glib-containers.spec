# GLib's containers. What is put into one is kept, whether or not the container will free it.
#
# headers: glib/
# prefixes: g_
# include: glib.h
# packages: glib-2.0

# A list counts as one block, which is its first node.
model g_list_prepend, g_slist_prepend(list, item) { keeps list, item; acquires result as library-object never-fails }
model g_list_append, g_slist_append(list, item) {
    keeps item
    when list == 0: acquires result as library-object never-fails
    when list != 0: borrows list
    when list != 0: returns list
}
model g_list_copy, g_slist_copy(list) {
    borrows list
    when list != 0: acquires result as library-object never-fails
    when list == 0: returns null
}
model g_list_free, g_slist_free(list) { borrows list; releases list as library-object }
model g_list_free_full, g_slist_free_full(list, destroy) { borrows list; releases list as library-object }
model g_list_length, g_slist_length(list) {
    borrows list
    pure
    ensures result >= 0
    when list == 0: returns 0
    when list != 0: ensures result != 0
}
model g_list_nth_data, g_slist_nth_data, g_list_index, g_slist_index(list, key) { borrows list, key }
model g_list_foreach, g_slist_foreach, g_ptr_array_foreach, g_hash_table_foreach, g_hash_table_foreach_remove,
    g_queue_foreach(container, visit, data) { borrows container; keeps data }

model g_hash_table_new, g_hash_table_new_full, g_ptr_array_new, g_ptr_array_new_full, g_ptr_array_new_with_free_func,
    g_ptr_array_sized_new, g_array_new, g_array_sized_new, g_byte_array_new, g_byte_array_sized_new(...) {
    acquires result as counted-object never-fails
}
model g_hash_table_insert, g_hash_table_replace, g_hash_table_add, g_ptr_array_add, g_ptr_array_insert,
    g_ptr_array_set_free_func, g_queue_push_head, g_queue_push_tail(container, ...) { borrows container; keeps ... }
model g_hash_table_lookup(table, key) { borrows table, key; pure; may-return null depending on table }
model g_hash_table_contains, g_hash_table_size, g_queue_is_empty, g_queue_get_length(container, ...) {
    borrows container, ...
    pure
}
# An item that is removed is often only compared, and may have been freed before.
model g_hash_table_remove, g_hash_table_steal, g_ptr_array_remove, g_ptr_array_remove_fast,
    g_queue_remove(container, item) { borrows container; calls-back }
model g_hash_table_lookup_extended, g_hash_table_remove_all, g_hash_table_iter_init, g_ptr_array_remove_index,
    g_ptr_array_remove_index_fast, g_ptr_array_set_size, g_ptr_array_sort, g_array_sort, g_queue_pop_head,
    g_queue_pop_tail, g_queue_peek_head, g_queue_peek_tail, g_queue_clear(first, ...) { borrows first, ... }
model g_array_append_vals, g_array_prepend_vals, g_array_insert_vals, g_array_set_size, g_array_remove_index,
    g_array_remove_index_fast, g_byte_array_append, g_byte_array_prepend, g_byte_array_set_size(array, ...) {
    borrows array, ...
    returns array
}
# An empty table gives no list.
model g_hash_table_get_keys, g_hash_table_get_values(table) {
    borrows table
    when result != 0: acquires result as library-object never-fails
}
model g_hash_table_destroy, g_hash_table_unref, g_ptr_array_unref, g_array_unref, g_byte_array_unref, g_bytes_unref,
    g_variant_unref, g_variant_iter_free(container) { releases container as counted-object; keeps container }
# Programs often take the data out of the array first, and then ignore the result.
model g_ptr_array_free, g_array_free, g_byte_array_free(array, frees_data) {
    releases array as counted-object
    keeps array
}

model g_queue_new() { acquires result as library-object never-fails }
model g_queue_free, g_queue_free_full(queue, ...) { borrows queue; releases queue as library-object }

model g_bytes_new(data, n) { borrows data; acquires result as counted-object never-fails }
model g_bytes_new_take(data, n) { keeps data; acquires result as counted-object never-fails }
model g_bytes_get_data, g_bytes_get_size(bytes, ...) { borrows bytes, ... }

# A new variant is floating, and is taken by the first function that it is passed to, so it is not followed.
model g_variant_new_string, g_variant_new_object_path, g_variant_new_bytestring(text) {
    borrows text
    ensures result != 0
}
model g_variant_get_child_value, g_variant_get_variant(variant, ...) {
    borrows variant
    acquires result as counted-object never-fails
}
model g_variant_lookup_value(variant, key, type) {
    borrows variant, key, type
    acquires result as counted-object never-fails
    may-return null depending on variant
}
model g_variant_dup_string, g_variant_dup_strv, g_variant_print(variant, ...) {
    borrows variant, ...
    acquires result as malloc never-fails
}
model g_variant_get_string, g_variant_get_boolean, g_variant_get_byte, g_variant_get_int32, g_variant_get_uint32,
    g_variant_get_int64, g_variant_get_uint64, g_variant_get_double, g_variant_get_type_string, g_variant_is_of_type,
    g_variant_n_children(variant, ...) { borrows variant, ... }
model g_variant_get_int16, g_variant_get_uint16, g_variant_get_size, g_variant_equal, g_bytes_equal, g_bytes_compare,
    g_bytes_hash(first, ...) { borrows first, ... }
