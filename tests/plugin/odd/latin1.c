/* Latin-1: café */
const char *text(int *p) { return p && p[sizeof "éè"] ? "naïve" : 0; }
