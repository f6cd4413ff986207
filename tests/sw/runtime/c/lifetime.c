// From constructors to exit: the heap, thread-local data, jumps, signals, the calendar and large atomics.
#include <setjmp.h>
#include <signal.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static _Thread_local int counter = 41;
static _Thread_local alignas(64) char zeros[100];
static jmp_buf back;

__attribute__((constructor(200))) static void second(void) { puts("second"); }
__attribute__((constructor(101))) static void first(void) { printf("first %d\n", counter++); }
__attribute__((destructor)) static void last(void) { printf("last, with no newline"); }
static void at_exit(void) { puts("at exit"); }
static void on_signal(int number) { printf("signal %d\n", number); }
static int by_value(const void* a, const void* b) { return *(const int*)a - *(const int*)b; }

static void descend(int depth) {
  if (depth == 0) longjmp(back, 7);
  if (depth > 0) descend(depth - 1);
}

int main(int argc, char** argv) {
  printf("%d %s %s\n", argc, argv[1], getenv("NAME"));
  printf("%d %d %d\n", counter, zeros[99], (int)((uintptr_t)zeros % 64));
  for (int i = 0; i < 40; i++) atexit(at_exit);

  int* numbers = calloc(1000, sizeof *numbers);
  for (int i = 0; i < 1000; i++) numbers[i] += i * 7919 % 1009;
  numbers = realloc(numbers, 3 << 20);
  qsort(numbers, 1000, sizeof *numbers, by_value);
  void* volatile aligned = aligned_alloc(4096, 4096);
  void* volatile too_large = malloc((size_t)1 << 60);
  printf("%d %d %d\n", numbers[500], (int)((uintptr_t)aligned % 4096), too_large == NULL);
  free(numbers);

  if (setjmp(back) == 0) descend(20);
  signal(SIGINT, on_signal);
  raise(SIGINT);

  char text[64];
  const time_t leap_day = 1709210096;
  strftime(text, sizeof text, "%a %F %T %j %C %G %06Y", gmtime(&leap_day));
  puts(text);

  static _Atomic struct triple { long a, b, c; } shared;
  struct triple expected = {0}, next = {1, 2, 3};
  const int first_try = atomic_compare_exchange_strong(&shared, &expected, next);
  const int second_try = atomic_compare_exchange_strong(&shared, &expected, next);
  static _Atomic __int128 wide = 5;
  wide += 2;
  printf("%d %d %ld %d\n", first_try, second_try, expected.c, (int)wide);
  exit(3);
}
