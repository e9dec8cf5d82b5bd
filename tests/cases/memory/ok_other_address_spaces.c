// flags: --target=x86_64-linux-gnu -fms-extensions

long thread_pointer(void) { return *(long __seg_fs *)0; }

int narrow_pointer_leaves_its_neighbour(int *__ptr32 numbers, int index) {
  struct {
    int *__ptr32 next;
    int count;
  } list;
  list.count = 5;
  list.next = 0;
  return numbers[index] / list.count;
}
