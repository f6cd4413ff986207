// Every hart uses the heap, the streams, errno and its own thread-local data at once.
#include <errno.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { HARTS = 4, ROUNDS = 12 };

static _Thread_local long mine = 1000;
static atomic_int finished;
static int constructed;

__attribute__((constructor)) static void construct(void) { constructed = 1; }

void secondary_main(long hart) {
  if (!constructed) abort();
  for (int round = 0; round < ROUNDS; round++) {
    char* text = malloc(24 + 40 * round);
    errno = (int)hart + 1;
    sprintf(text, "%ld %.1f", hart, round / 2.0);
    mine += hart;
    printf("%s %ld\n", text, mine);
    if (errno != hart + 1) abort();
    free(text);
  }
  if (hart == HARTS - 1) fputs("done", stderr);
  finished++;
}

int main(void) {
  secondary_main(0);
  while (finished != HARTS) continue;
}
