# The C++ library's classes, under libstdc++ and libc++. Names that begin with `_` are their base classes.
# Iterators, `string_view`, `span`, `array`, `function` and the adaptors such as `queue` keep their inline code.

container std::basic_string as string {
    lends-at operator[], at
    lends-first c_str, data, front, begin, cbegin, rend, crend
    lends-last back
    lends-end end, cend, rbegin, crbegin
    views operator basic_string_view
    counts size, length
    is-empty empty
    appends push_back
    inserts operator+=, append, append_range, insert, insert_range, replace
    removes-last pop_back
    erases erase
    clears clear
    assigns operator=, assign, assign_range
    resizes resize
    reserves reserve
    swaps swap
    invalidates shrink_to_fit, resize_and_overwrite
    inspects capacity, max_size, get_allocator
}

container std::vector, std::_Vector_base, std::_Bvector_base as array {
    lends-at operator[], at
    lends-first data, front, begin, cbegin, rend, crend
    lends-last back
    lends-end end, cend, rbegin, crbegin
    counts size
    is-empty empty
    appends push_back, emplace_back
    inserts insert, insert_range, append_range, emplace
    removes-last pop_back
    erases erase
    clears clear
    assigns operator=, assign, assign_range
    resizes resize
    reserves reserve
    swaps swap
    invalidates shrink_to_fit
    inspects capacity, max_size, get_allocator
}

container std::list, std::_List_base, std::__list_imp,
    std::forward_list, std::_Fwd_list_base, std::__forward_list_base as list {
    lends-first front
    lends-last back
    lends begin, cbegin, rend, crend, before_begin, cbefore_begin
    lends-end end, cend, rbegin, crbegin
    counts size
    is-empty empty
    appends push_back, emplace_back
    prepends push_front, emplace_front
    inserts insert, emplace, insert_after, emplace_after
    removes-first pop_front
    removes-last pop_back
    erases erase
    clears clear
    assigns operator=, assign
    swaps swap
    inspects max_size, get_allocator
}

# Adding at either end keeps references valid. That it ends the iterators is not followed.
container std::deque, std::_Deque_base as list {
    lends-first front
    lends-last back
    lends operator[], at, begin, cbegin, rend, crend
    lends-end end, cend, rbegin, crbegin
    counts size
    is-empty empty
    appends push_back, emplace_back
    prepends push_front, emplace_front
    inserts insert, emplace
    removes-first pop_front
    removes-last pop_back
    clears clear
    assigns operator=, assign
    swaps swap
    inspects max_size, get_allocator
}

# A rehash keeps references valid. That it ends the iterators is not followed.
container std::map, std::multimap, std::set, std::multiset,
    std::unordered_map, std::unordered_multimap, std::unordered_set, std::unordered_multiset as map {
    lends-at at, find
    lends begin, cbegin, rend, crend, lower_bound, upper_bound, equal_range
    lends-end end, cend, rbegin, crbegin
    counts size
    is-empty empty
    inserts operator[], insert, insert_or_assign, emplace, emplace_hint, try_emplace
    erases erase
    clears clear
    assigns operator=
    swaps swap
    inspects max_size, get_allocator, reserve, rehash, max_load_factor, bucket_count
}

container std::optional, std::_Optional_payload_base,
    std::__optional_storage_base, std::__optional_destruct_base, folly::Optional as optional {
    clears reset, _M_reset, clear
    assigns operator=, assign
    inserts emplace
    lends get_pointer
    checks-value value
    gives-value-or value_or
    needs-value operator*, operator->
    tests-value has_value, hasValue, operator bool
}

container std::atomic, std::__atomic_base, std::__atomic_float as atomic { loads load, operator T }

container std::unique_ptr, std::shared_ptr as pointer {}
container std::weak_ptr as pointer { may-be-empty lock }
