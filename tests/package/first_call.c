/* first_call LIBRARY: loads rfrk as a program would, and prints the message of its first call. */
#include <dlfcn.h>
#include <stdio.h>

int main(int argc, char** argv) {
  void* library = argc == 2 ? dlopen(argv[1], RTLD_LAZY) : NULL;
  if (library == NULL) {
    puts(argc == 2 ? dlerror() : "usage: first_call LIBRARY");
    return 1;
  }
  void* (*load_table)(const char*) = NULL;
  const char* (*last_message)(void) = NULL;
  *(void**)&load_table = dlsym(library, "RFRKLoadTable");
  *(void**)&last_message = dlsym(library, "RFRKGetLastMessage");
  puts(load_table("RFRK_RK_4_4") == NULL ? last_message() : "the call succeeded");
  return 0;
}
