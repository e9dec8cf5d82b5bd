// flags: --target=aarch64-linux-gnu -march=armv8-a+sve

int covers_more_than_its_least_size(__SVInt32_t lanes) {
  int numbers[64];
  *(__SVInt32_t *)numbers = lanes;
  return numbers[7] + 1;
}
