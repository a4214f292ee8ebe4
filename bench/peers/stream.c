// Prints the bytes a second that one thread reads from a buffer of the given size in MiB: the best of five passes.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + 1e-9 * t.tv_nsec;
}

int main(int argc, char **argv) {
  if (argc != 2 || atoi(argv[1]) < 1) return fputs("usage: stream MiB\n", stderr), 2;
  size_t bytes = (size_t)atoi(argv[1]) << 20, repeats = 1 + ((size_t)256 << 20) / bytes;
  uint64_t *words = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (words == MAP_FAILED) return perror("stream"), 1;
#ifdef MADV_HUGEPAGE
  madvise(words, bytes, MADV_HUGEPAGE);
#endif
  memset(words, 1, bytes);
  double best = 0;
  for (int pass = 0; pass < 5; pass++) {
    double start = now();
    for (size_t r = 0; r < repeats; r++) {
      // Four streams at once reach more of the memory system than one does.
      uint64_t sum = 0;
      size_t quarter = bytes / 32;
      for (size_t i = 0; i < quarter; i++)
        sum += words[i] + words[quarter + i] + words[2 * quarter + i] + words[3 * quarter + i];
      *(volatile uint64_t *)words = sum;
    }
    double rate = (double)bytes * repeats / (now() - start);
    if (rate > best) best = rate;
  }
  printf("%.4g\n", best);
}
