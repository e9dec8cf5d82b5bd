# libevent. An event or a buffered event that can fire is kept, since its callback may be what frees it.
#
# headers: event2/
# prefixes: bufferevent_ evbuffer_ evconnlistener_ evhttp_ evutil_
# include: event2/event.h event2/event_compat.h event2/buffer.h event2/buffer_compat.h event2/bufferevent.h
# include: event2/bufferevent_compat.h event2/http.h event2/listener.h event2/util.h

model event_base_new, event_config_new, evbuffer_new, evhttp_uri_new() { acquires result as library-object }
model event_base_new_with_config(config) { borrows config; acquires result as library-object }
model event_base_free, event_config_free, event_free, evhttp_free, evhttp_uri_free(object) {
    borrows object
    releases object as library-object
}
model evbuffer_free, bufferevent_free, evconnlistener_free, evhttp_connection_free(object) {
    reads object
    borrows object
    releases object as library-object
}
model event_base_dispatch, event_base_loop, event_base_priority_init, event_reinit, event_base_get_method(base, ...) {
    reads base
    borrows base
}
model event_base_loopexit, event_base_loopbreak, event_config_avoid_method, event_config_set_flag,
    event_config_require_features(object, ...) { borrows object, ... }

model event_new(base, fd, kinds, callback, data) {
    borrows base
    keeps fd, callback, data
    acquires result as library-object
}
model event_add(event, timeout) { reads event; borrows timeout; keeps event }
model event_del, event_pending, event_priority_set, event_get_fd(event, ...) { reads event; borrows event, ... }

model bufferevent_new(fd, on_read, on_write, on_error, data) {
    keeps fd, on_read, on_write, on_error, data
    acquires result as library-object
}
model bufferevent_socket_new(base, fd, options) {
    borrows base
    acquires result as library-object
    when result != 0: keeps fd
}
model bufferevent_enable, bufferevent_setcb, bufferevent_setfd(event, ...) { reads event; keeps event, ... }
model bufferevent_disable, bufferevent_write, bufferevent_write_buffer, bufferevent_read_buffer, bufferevent_flush,
    bufferevent_setwatermark, bufferevent_set_timeouts, bufferevent_settimeout, bufferevent_socket_connect,
    bufferevent_socket_connect_hostname, bufferevent_getfd, bufferevent_priority_set(first, ...) {
    reads first
    borrows first, ...
}
# An extra reference outlasts `bufferevent_free`, so dropping it is no use of freed memory.
model bufferevent_incref, bufferevent_decref(event) { keeps event }
model bufferevent_base_set(base, event) { reads event; borrows base, event }
model bufferevent_read(event, buffer, n) {
    reads event
    borrows event
    when n != 0: writes buffer (n bytes)
    receives buffer
}
model bufferevent_get_input, bufferevent_get_output(event) { reads event; pure; ensures result != 0 }

model evbuffer_get_length, evbuffer_get_contiguous_space(buffer) { reads buffer; pure; ensures result >= 0 }
model evbuffer_add, evbuffer_prepend, evbuffer_add_buffer, evbuffer_prepend_buffer, evbuffer_remove_buffer,
    evbuffer_drain, evbuffer_expand, evbuffer_read, evbuffer_write, evbuffer_write_atmost, evbuffer_add_vprintf,
    evbuffer_peek, evbuffer_reserve_space, evbuffer_commit_space, evbuffer_freeze, evbuffer_unfreeze(buffer, ...) {
    reads buffer
    borrows buffer, ...
}
model evbuffer_add_printf(buffer, format, ...) { reads buffer; borrows buffer; formats format }
model evbuffer_remove, evbuffer_copyout(buffer, out, n) {
    reads buffer
    borrows buffer
    when n != 0: writes out (n bytes)
}
model evbuffer_pullup(buffer, n) { reads buffer; borrows buffer; when result != 0: points result into buffer }
model evbuffer_readln, evbuffer_readline(buffer, ...) {
    reads buffer
    borrows buffer, ...
    acquires result as malloc never-fails
    receives result
    may-return null
}

# A listener with a callback can fire at once, and is passed to it.
model evconnlistener_new_bind(base, callback, data, flags, backlog, address, length) {
    borrows base, address
    keeps callback, data
    when callback == 0: acquires result as library-object never-fails
    may-return null
}
model evutil_make_socket_nonblocking, evutil_make_listen_socket_reuseable, evutil_make_socket_closeonexec(fd) {
    uses fd as fd
}
model evutil_closesocket(fd) { releases fd as fd }
model evutil_snprintf(s, n, format, ...) {
    formats format
    when n != 0: writes s (n bytes)
    when n != 0: text s from format, ...
}

model evhttp_new(base) { borrows base; acquires result as library-object }
model evhttp_bind_socket, evhttp_set_timeout, evhttp_set_allowed_methods, evhttp_set_max_body_size, evhttp_add_header,
    evhttp_remove_header, evhttp_uri_get_port(object, ...) { reads object; borrows object, ... }
model evhttp_set_cb, evhttp_set_gencb(server, ...) { reads server; borrows server; keeps ... }
# A reply takes the bytes out of its buffer, and leaves the buffer to the caller.
model evhttp_send_reply, evhttp_send_reply_chunk, evhttp_send_error(request, ...) { keeps request; borrows ... }
model evhttp_find_header(headers, name) { reads headers, name; pure; static-result; may-return null }
model evhttp_uri_parse, evhttp_uri_parse_with_flags(text, ...) {
    reads text
    acquires result as library-object never-fails
    may-return null depending on text
}
model evhttp_uri_get_scheme, evhttp_uri_get_host, evhttp_uri_get_path, evhttp_uri_get_query(uri) {
    reads uri
    pure
    points result into uri
    may-return null depending on uri
}
model evhttp_uriencode, evhttp_uridecode, evhttp_encode_uri, evhttp_decode_uri(text, ...) {
    reads text
    borrows ...
    acquires result as malloc
}
model evhttp_htmlescape(text) { borrows text; acquires result as malloc }

model evhttp_uri_set_scheme, evhttp_uri_set_userinfo, evhttp_uri_set_host, evhttp_uri_set_port, evhttp_uri_set_path,
    evhttp_uri_set_query, evhttp_uri_set_fragment, evhttp_uri_join, evhttp_parse_query_str, evhttp_clear_headers,
    evhttp_set_max_headers_size, event_base_got_exit, event_base_got_break, event_base_get_features, evutil_inet_pton,
    evutil_parse_sockaddr_port(first, ...) { borrows first, ... }
model evhttp_uri_get_userinfo, evhttp_uri_get_fragment(uri) {
    reads uri
    pure
    points result into uri
    may-return null depending on uri
}
model evutil_getaddrinfo(host, service, hints, found) {
    borrows host, service, hints
    when result == 0: acquires *found as library-object never-fails
}
model evutil_freeaddrinfo(list) { releases list as library-object }
