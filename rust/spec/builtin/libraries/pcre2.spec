# PCRE2, under the names that its macros give for code units of 8, 16 and 32 bits.
#
# prefixes: pcre2_
# include: pcre2.h
# flags: -DPCRE2_CODE_UNIT_WIDTH=0

model pcre2_compile_8, pcre2_compile_16, pcre2_compile_32(pattern, n, options, error, position, context) {
    borrows pattern, error, position, context
    acquires result as library-object never-fails
    may-return null depending on pattern
}
model pcre2_match_data_create_from_pattern_8, pcre2_match_data_create_from_pattern_16,
    pcre2_match_data_create_from_pattern_32(code, context) { reads code; acquires result as library-object }
model pcre2_code_copy_8, pcre2_code_copy_16, pcre2_code_copy_32, pcre2_match_data_create_8, pcre2_match_data_create_16,
    pcre2_match_data_create_32, pcre2_compile_context_create_8, pcre2_compile_context_create_16,
    pcre2_compile_context_create_32, pcre2_match_context_create_8, pcre2_match_context_create_16,
    pcre2_match_context_create_32, pcre2_jit_stack_create_8, pcre2_jit_stack_create_16, pcre2_jit_stack_create_32(...) {
    borrows ...
    acquires result as library-object
}
model pcre2_code_free_8, pcre2_code_free_16, pcre2_code_free_32, pcre2_match_data_free_8, pcre2_match_data_free_16,
    pcre2_match_data_free_32, pcre2_compile_context_free_8, pcre2_compile_context_free_16,
    pcre2_compile_context_free_32, pcre2_match_context_free_8, pcre2_match_context_free_16, pcre2_match_context_free_32,
    pcre2_jit_stack_free_8, pcre2_jit_stack_free_16, pcre2_jit_stack_free_32, pcre2_substring_free_8,
    pcre2_substring_free_16, pcre2_substring_free_32(object) { releases object as library-object }
model pcre2_match_8, pcre2_match_16, pcre2_match_32, pcre2_dfa_match_8, pcre2_dfa_match_16, pcre2_dfa_match_32,
    pcre2_jit_match_8, pcre2_jit_match_16, pcre2_jit_match_32, pcre2_jit_compile_8, pcre2_jit_compile_16,
    pcre2_jit_compile_32, pcre2_substitute_8, pcre2_substitute_16, pcre2_substitute_32, pcre2_pattern_info_8,
    pcre2_pattern_info_16, pcre2_pattern_info_32, pcre2_get_error_message_8, pcre2_get_error_message_16,
    pcre2_get_error_message_32, pcre2_substring_copy_bynumber_8, pcre2_substring_copy_bynumber_16,
    pcre2_substring_copy_bynumber_32, pcre2_substring_copy_byname_8, pcre2_substring_copy_byname_16,
    pcre2_substring_copy_byname_32, pcre2_substring_length_bynumber_8, pcre2_substring_length_bynumber_16,
    pcre2_substring_length_bynumber_32, pcre2_substring_number_from_name_8, pcre2_substring_number_from_name_16,
    pcre2_substring_number_from_name_32, pcre2_set_match_limit_8, pcre2_set_match_limit_16, pcre2_set_match_limit_32,
    pcre2_set_depth_limit_8, pcre2_set_depth_limit_16, pcre2_set_depth_limit_32, pcre2_set_heap_limit_8,
    pcre2_set_heap_limit_16, pcre2_set_heap_limit_32, pcre2_set_newline_8, pcre2_set_newline_16, pcre2_set_newline_32,
    pcre2_set_bsr_8, pcre2_set_bsr_16, pcre2_set_bsr_32(first, ...) { borrows first, ... }
model pcre2_get_ovector_pointer_8, pcre2_get_ovector_pointer_16, pcre2_get_ovector_pointer_32(match) {
    reads match
    points result into match
}
model pcre2_get_ovector_count_8, pcre2_get_ovector_count_16, pcre2_get_ovector_count_32, pcre2_get_startchar_8,
    pcre2_get_startchar_16, pcre2_get_startchar_32(match) { reads match }
model pcre2_substring_get_bynumber_8, pcre2_substring_get_bynumber_16, pcre2_substring_get_bynumber_32,
    pcre2_substring_get_byname_8, pcre2_substring_get_byname_16,
    pcre2_substring_get_byname_32(match, group, out, length) {
    reads match
    borrows group, length
    ensures result <= 0
    when result == 0: acquires *out as library-object never-fails
}
model pcre2_code_copy_with_tables_8, pcre2_code_copy_with_tables_16, pcre2_code_copy_with_tables_32,
    pcre2_compile_context_copy_8, pcre2_compile_context_copy_16, pcre2_compile_context_copy_32,
    pcre2_match_context_copy_8, pcre2_match_context_copy_16, pcre2_match_context_copy_32(source) {
    borrows source
    acquires result as library-object
}
model pcre2_substring_length_byname_8, pcre2_substring_length_byname_16, pcre2_substring_length_byname_32,
    pcre2_set_offset_limit_8, pcre2_set_offset_limit_16, pcre2_set_offset_limit_32, pcre2_set_max_pattern_length_8,
    pcre2_set_max_pattern_length_16, pcre2_set_max_pattern_length_32, pcre2_set_parens_nest_limit_8,
    pcre2_set_parens_nest_limit_16, pcre2_set_parens_nest_limit_32, pcre2_set_compile_extra_options_8,
    pcre2_set_compile_extra_options_16, pcre2_set_compile_extra_options_32(first, ...) { borrows first, ... }
