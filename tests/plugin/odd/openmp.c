// flags: -fopenmp
// The calls of the OpenMP runtime carry locations, if the compile has any.

int sum(int *values, int count) {
  int total = 0;
#pragma omp parallel for reduction(+ : total) schedule(dynamic)
  for (int i = 0; i < count; i++)
    total += values[i];
#pragma omp simd
  for (int i = 0; i < count; i++)
    values[i]++;
#pragma omp parallel
  {
#pragma omp single
#pragma omp task shared(total)
    total++;
#pragma omp barrier
#pragma omp critical
    total--;
#pragma omp taskwait
#pragma omp flush
  }
  return total;
}
