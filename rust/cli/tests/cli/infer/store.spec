version 1

# Written by `catapult infer`. A model here takes the place of the function's source.

# store.c
model store_new(name) { acquires result as malloc }
model store_free(store) { when store != 0: reads store; borrows store; releases store as malloc }
model store_count(store) { reads store; pure }
model store_add(store, item) {
    ensures result == -1 or result == 0
    when result == 0: keeps *store
    when result == 0 and store != 0: writes store (12 bytes)
    when result == 0 and store != 0: acquires *store as malloc never-fails
    when result == 0: keeps item
}
model store_take(store, item) {
    reads store
    ensures result == 0 or result == 1
    releases *store as malloc
    when result != 0: writes store (12 bytes)
    when result == 0: stores 0 in *store
    when result != 0 and item != 0: writes item (8 bytes)
}
model store_describe(store, description) {
    reads store
    ensures result == -1 or result == 0
    when result == 0 and description != 0: writes description (8 bytes)
    when result == 0 and description != 0: acquires *description as malloc never-fails
}
model store_open_file(store) { reads store; acquires result as fd }
model store_name(store) { points result into store; pure }
model store_version() { static-result; ensures result != 0 }
model store_skip_blanks(line) { reads line; points result into line; pure }
model store_drop_item(item, frees) { when frees != 0 or item == 0: releases item as malloc }
model store_fail(reason) { reads reason; aborts }
model text_init(text, room) {
    reads text
    ensures result == -1 or result == 0
    writes text (16 bytes)
    when result != 0: stores 0 in *text
    when result == 0: acquires *text as malloc uninit never-fails
}
model text_clear(text) { reads text; releases *text as malloc; writes text (8 bytes); stores 0 in *text }
