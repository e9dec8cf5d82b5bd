// A second unit, so that the two are the whole program.
int main(void) { return 0; }
