# libcurl.
#
# headers: curl/
# prefixes: curl_easy_ curl_multi_ curl_slist_ curl_mime_ curl_share_
# include: curl/curl.h curl/mprintf.h

model curl_easy_init, curl_multi_init, curl_share_init, curl_url() { acquires result as library-object }
model curl_easy_duphandle, curl_url_dup, curl_mime_init(handle) { borrows handle; acquires result as library-object }
model curl_easy_cleanup, curl_multi_cleanup, curl_url_cleanup, curl_mime_free, curl_slist_free_all(handle) {
    borrows handle
    releases handle as library-object
}
# A share that is still in use is left as it is.
model curl_share_cleanup(share) { releases share as counted-object; keeps share }

# The strings of these options are copied: URL, PROXY, USERPWD, PROXYUSERPWD, RANGE, REFERER, USERAGENT, COOKIE,
# SSLCERT, CUSTOMREQUEST, CAINFO, SSLKEY, CAPATH, COPYPOSTFIELDS, USERNAME and PASSWORD. The list of HTTPHEADER (10023)
# and the form of MIMEPOST (10269) stay the caller's to free.
model curl_easy_setopt(handle, option, ...) {
    borrows handle
    when not (option == 10002 or option == 10004 or option == 10005 or option == 10006 or option == 10007
        or option == 10016 or option == 10018 or option == 10022 or option == 10025 or option == 10036
        or option == 10065 or option == 10087 or option == 10097 or option == 10165 or option == 10173
        or option == 10174 or option == 10023 or option == 10269): keeps ...
}
model curl_multi_setopt, curl_share_setopt, curl_multi_add_handle, curl_multi_assign(handle, ...) {
    borrows handle
    keeps ...
}
model curl_easy_perform, curl_easy_getinfo, curl_easy_reset, curl_easy_pause, curl_easy_send, curl_easy_recv,
    curl_easy_upkeep, curl_multi_perform, curl_multi_wait, curl_multi_poll, curl_multi_wakeup, curl_multi_fdset,
    curl_multi_timeout, curl_multi_socket_action, curl_multi_remove_handle, curl_multi_info_read, curl_url_set,
    curl_mime_addpart, curl_mime_name, curl_mime_filename, curl_mime_type, curl_mime_data,
    curl_mime_filedata(handle, ...) { borrows handle, ... }

# Appending to a list gives the same list. That it fails, and gives null, is not followed.
model curl_slist_append(list, text) {
    reads text
    when list == 0: acquires result as library-object never-fails
    when list != 0: reads list
    when list != 0: returns list
}
model curl_easy_escape, curl_easy_unescape(handle, text, n, ...) {
    borrows handle, text, ...
    acquires result as malloc
}
model curl_escape, curl_unescape(text, n) { borrows text; acquires result as malloc }
model curl_url_get(url, part, out, flags) {
    borrows url
    when result == 0: acquires *out as malloc never-fails
    when result != 0: stores null in *out
}
model curl_maprintf(format, ...) { formats format; acquires result as malloc; text result from format, ... }
model curl_getenv(name) { reads name; acquires result as malloc never-fails; receives result; may-return null }
model curl_free(block) { releases block as malloc }
model curl_easy_strerror, curl_multi_strerror, curl_share_strerror, curl_url_strerror(code) {
    static-result
    ensures result != 0
}
model curl_version() { static-result; ensures result != 0 }

# These copy their text, or only read it.
model curl_mime_encoder, curl_getdate, curl_strequal, curl_strnequal(first, ...) { borrows first, ... }
model curl_mime_subparts(part, parts) { borrows part; keeps parts }
model curl_mime_headers(part, headers, takes) { borrows part, headers; when takes != 0: keeps headers }
