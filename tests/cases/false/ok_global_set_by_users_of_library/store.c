struct backend { int version; };

extern struct backend *current_backend;

int store_version(void) { return current_backend->version; }
