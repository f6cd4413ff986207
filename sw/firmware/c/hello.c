#include <stdio.h>

int main(void) {
  printf("Hello from Linx: 6 x 7 = %d\n", 6 * 7);
  return 0;
}
