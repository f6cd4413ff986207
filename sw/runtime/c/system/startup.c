// From _start to main and back.
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int main(int argc, char** argv, char** envp);
void secondary_main(long hart) __attribute__((weak));
void* _sbrk(ptrdiff_t increment);
void __libc_init_array(void);
void __libc_fini_array(void);

void* __dso_handle;
static atomic_bool constructors_have_run;

// The linker gives the sizes as symbols, of which 0 is a valid one.
extern const char __tdata_start[], __tdata_size[], __tls_size[], __tls_align[];
static const volatile struct {
  size_t first_values, first_values_size, size, alignment;
} thread_data = {(size_t)__tdata_start, (size_t)__tdata_size, (size_t)__tls_size, (size_t)__tls_align};

// Fresh memory from the break is zero.
static void make_thread_data(void) {
  if (thread_data.size == 0) return;
  const size_t memory = (size_t)_sbrk(thread_data.size + thread_data.alignment);
  if (memory == (size_t)-1) abort();
  const size_t block = (memory + thread_data.alignment - 1) & -thread_data.alignment;
  memcpy((void*)block, (const void*)thread_data.first_values, thread_data.first_values_size);
  __asm__ volatile("ssrset %0, 0x0" : : "r"(block) : "memory");
}

// Returning puts the hart to sleep.
void __linx_start(long hart, long* stack) {
  if (hart != 0) {
    if (!secondary_main) return;
    while (!constructors_have_run) continue;
    make_thread_data();
    secondary_main(hart);
    return;
  }
  const int argc = (int)stack[0];
  char** argv = (char**)(stack + 1);
  environ = argv + argc + 1;
  make_thread_data();
  atexit(__libc_fini_array);
  __libc_init_array();
  constructors_have_run = 1;
  exit(main(argc, argv, environ));
}
