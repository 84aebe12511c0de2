/* A program on that stand-in. */
#include <stdio.h>

void* ERKStepCreate(void);

int main(void) {
  puts("started");
  return ERKStepCreate() == NULL ? 0 : 1;
}
