# The C++ runtime of the Itanium ABI, and the parts of libstdc++ and libc++ that have no body in a header.

# `operator new` and `operator delete` go by the linker's names, which tell the nothrow forms from the others.
# `m` is the `size_t` of 64-bit targets and `j` that of 32-bit ones. Placement forms have bodies.
model _Znwm, _ZnwmSt11align_val_t, _Znwj, _ZnwjSt11align_val_t(size, ...) {
    acquires result as new uninit never-fails
    sizes result (size bytes)
}
model _ZnwmRKSt9nothrow_t, _ZnwmSt11align_val_tRKSt9nothrow_t, _ZnwjRKSt9nothrow_t,
    _ZnwjSt11align_val_tRKSt9nothrow_t(size, ...) {
    acquires result as new uninit
    sizes result (size bytes)
}
model _Znam, _ZnamSt11align_val_t, _Znaj, _ZnajSt11align_val_t(size, ...) {
    acquires result as new[] uninit never-fails
    sizes result (size bytes)
}
model _ZnamRKSt9nothrow_t, _ZnamSt11align_val_tRKSt9nothrow_t, _ZnajRKSt9nothrow_t,
    _ZnajSt11align_val_tRKSt9nothrow_t(size, ...) {
    acquires result as new[] uninit
    sizes result (size bytes)
}
model _ZdlPv, _ZdlPvSt11align_val_t, _ZdlPvm, _ZdlPvmSt11align_val_t, _ZdlPvj, _ZdlPvjSt11align_val_t,
    _ZdlPvRKSt9nothrow_t, _ZdlPvSt11align_val_tRKSt9nothrow_t(block, ...) {
    releases block as new
}
model _ZdaPv, _ZdaPvSt11align_val_t, _ZdaPvm, _ZdaPvmSt11align_val_t, _ZdaPvj, _ZdaPvjSt11align_val_t,
    _ZdaPvRKSt9nothrow_t, _ZdaPvSt11align_val_tRKSt9nothrow_t(block, ...) {
    releases block as new[]
}

# The runtime owns an exception's memory, so it is no resource.
model __cxa_allocate_exception(size) { ensures result != 0 }
model __cxa_free_exception(exception) { keeps exception }
model __cxa_throw(exception, type, destructor) { keeps exception; throws type }
model __cxa_rethrow, std::rethrow_exception(...) { throws }
model __cxa_begin_catch, __cxa_get_exception_ptr(exception) {}
model __cxa_end_catch, std::uncaught_exception, std::uncaught_exceptions() {}
# The caller has just found the variable unbuilt. That another thread builds it in between is not followed.
model __cxa_guard_acquire(guard) { returns 1 }
model __cxa_guard_release, __cxa_guard_abort(guard) { writes guard (1 bytes) }
model __cxa_atexit, __cxa_thread_atexit(destructor, object, library) { keeps destructor, object }
model __cxa_demangle(name, buffer, size, status) {
    when name != 0: reads name
    keeps buffer, size
    when buffer == 0: acquires result as malloc
    when status != 0 and result != 0: fills status with 0 (4 bytes)
    when status != 0 and result == 0: fills status with 255 (4 bytes)
}
# The result is the same object under another name, by which it may be deleted.
model __dynamic_cast(object, from_type, to_type, hint) { reads object; when result != 0: keeps object }

# What the library throws when a precondition fails is taken as the end of the program.
model std::terminate, __clang_call_terminate, __cxa_call_terminate, __cxa_call_unexpected,
    __cxa_pure_virtual, __cxa_deleted_virtual, __cxa_bad_cast, __cxa_bad_typeid,
    __cxa_throw_bad_array_new_length, std::__glibcxx_assert_fail, std::__libcpp_verbose_abort,
    std::__throw_bad_alloc, std::__throw_bad_array_new_length, std::__throw_bad_cast,
    std::__throw_bad_typeid, std::__throw_bad_exception, std::__throw_bad_function_call,
    std::__throw_bad_weak_ptr, std::__throw_bad_optional_access, std::__throw_bad_variant_access,
    std::__throw_bad_any_cast, std::__throw_logic_error, std::__throw_domain_error,
    std::__throw_invalid_argument, std::__throw_length_error, std::__throw_out_of_range,
    std::__throw_out_of_range_fmt, std::__throw_runtime_error, std::__throw_range_error,
    std::__throw_overflow_error, std::__throw_underflow_error, std::__throw_system_error,
    std::__throw_future_error, std::__throw_regex_error, std::__throw_ios_failure(...) { aborts }

# Output changes the stream and only reads what is printed.
model std::ostream::operator<<, std::basic_ostream::operator<<,
    std::ostream::_M_insert, std::basic_ostream::_M_insert, std::ostream::put, std::basic_ostream::put(stream, value) {
    keeps stream
    returns stream
}
model std::endl, std::flush, std::ostream::flush, std::basic_ostream::flush(stream) { keeps stream; returns stream }
model std::__ostream_insert, std::__put_character_sequence,
    std::ostream::write, std::basic_ostream::write(stream, s, n) {
    when n != 0: reads s
    keeps stream
    returns stream
}
# `stream << (const char *)s` of libstdc++.
model _ZStlsISt11char_traitsIcEERSt13basic_ostreamIcT_ES5_PKc(stream, s) {
    when s != 0: reads s
    keeps stream
    returns stream
}
model std::ios_base::Init::Init, std::ios_base::Init::~Init, std::exception::~exception(this) {}
# libc++ frees the counts of a `shared_ptr` here, unless a `weak_ptr` still has them.
model std::__shared_weak_count::__release_weak(counts) { keeps counts }
model std::_Hash_bytes(data, n, seed) { when n != 0: reads data; pure }
model std::_Rb_tree_increment, std::_Rb_tree_decrement(node) { reads node; ensures result != 0 }
model std::chrono::steady_clock::now, std::chrono::system_clock::now() {}
