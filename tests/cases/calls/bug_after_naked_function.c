// flags: --target=x86_64-linux-gnu
void free(void *);

__attribute__((naked)) static void barrier(void) { __asm__("mfence; ret"); }

void finish(char *buffer) {
  barrier();
  free(buffer);
  free(buffer); // expect: double-free
}
