#include "auto/libraries.hpp"

#include <dlfcn.h>
#include <link.h>

#include <atomic>
#include <filesystem>

#include "auto/same_sundials.hpp"
#include "protocol.hpp"

namespace rfrk::run {
namespace {

std::atomic<bool> refused{false};

/// Every version of ARKODE that has modules has this one.
constexpr const char* kLandmark = "ERKStepCreate";

std::string file_of(void* address) {
  Dl_info found{};
  return dladdr(address, &found) != 0 && found.dli_fname != nullptr ? found.dli_fname : "";
}

std::string own_file() { return file_of(&refused); }

/// A library that was opened with RTLD_LOCAL, as by a Python module, is hidden from RTLD_NEXT.
std::string loaded_arkode() {
  for (const std::string& path : loaded_libraries()) {
    if (path.find("libsundials_arkode") != std::string::npos) return path;
  }
  void* next = dlsym(RTLD_NEXT, kLandmark);
  return next != nullptr ? file_of(next) : "";
}

// The loader's path may be relative, and the program may change its folder.
const std::string& rfrk_file() {
  static const auto* const path =
      new std::string(std::filesystem::absolute(own_file()).replace_filename(RFRK_SONAME));
  return *path;
}

void* rfrk_library() {
  // It is global so that a --config library need not link it.
  static void* const library = dlopen(rfrk_file().c_str(), RTLD_NOW | RTLD_GLOBAL);
  if (library == nullptr) refuse(std::string("cannot load librfrk: ") + dlerror());
  return library;
}

void* arkode_library() {
  static void* const library = [] {
    // A linker may drop ARKODE where librfrk_auto defines all that the program takes from it.
    if (!arkode_is_loaded()) rfrk_library();
    const std::string path = loaded_arkode();
    void* handle = dlopen(path.c_str(), RTLD_LAZY | RTLD_NOLOAD);
    require_same_sundials(handle, path);
    return handle;
  }();
  return library;
}

/// A refusal should come before the program has done any work.
[[gnu::constructor]] void look_at_start() {
  rfrk_file();
  if (arkode_is_loaded()) arkode_library();
}

}  // namespace

void refuse(const std::string& cause) {
  if (!refused.exchange(true)) say(cause);
  std::exit(kRefused);
}

bool has_refused() { return refused; }

std::vector<std::string> loaded_libraries() {
  std::vector<std::string> all;
  dl_iterate_phdr(
      [](dl_phdr_info* object, std::size_t /*size*/, void* list) {
        static_cast<std::vector<std::string>*>(list)->emplace_back(object->dlpi_name);
        return 0;
      },
      &all);
  std::vector<std::string> others;
  const std::string own = own_file();
  for (const std::string& path : all) {
    if (!path.empty() && path != own) others.push_back(path);
  }
  return others;
}

bool arkode_is_loaded() { return !loaded_arkode().empty(); }

void* sundials_symbol(const char* name) {
  void* library = arkode_library();
  void* function = dlsym(RTLD_NEXT, name);
  if (function == nullptr) function = dlsym(library, name);
  if (function == nullptr) refuse(std::string("the program's SUNDIALS lacks ") + name);
  return function;
}

void* rfrk_symbol(const char* name) {
  void* function = dlsym(rfrk_library(), name);
  if (function == nullptr) refuse(rfrk_file() + " lacks " + name + "; install rfrk again");
  return function;
}

bool belongs_to_rfrk(void* function) {
  return std::filesystem::path(file_of(function)).filename().string().rfind("librfrk.so", 0) == 0;
}

}  // namespace rfrk::run
