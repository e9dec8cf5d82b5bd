typedef int Words __attribute__((vector_size(8)));
typedef short Halves __attribute__((vector_size(8)));
typedef union {
  Words words;
  Halves halves;
  long long bits;
} Lanes;

long long by_their_masks(Words pair) {
  Lanes swapped = {__builtin_shufflevector(pair, pair, 1, 0)}, spread = {__builtin_shufflevector(pair, pair, 0, 0)};
  return 100 / (swapped.bits - spread.bits);
}

long long by_their_lanes(Lanes *given) {
  Lanes wide = {.words = given->words * given->words}, narrow = {.halves = given->halves * given->halves};
  return 100 / (wide.bits - narrow.bits);
}
