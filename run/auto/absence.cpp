#include "auto/absence.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "auto/registry.hpp"
#include "protocol.hpp"

namespace rfrk::run {
namespace {

/// Looks for a message that every ARKODE has, and that stripping a file does not remove.
bool holds_arkode(const std::string& path) {
  constexpr std::string_view kMessage = "arkode_mem = NULL illegal.";
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  const auto size = static_cast<std::size_t>(lseek(file, 0, SEEK_END));
  void* bytes = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file, 0);
  close(file);
  if (bytes == MAP_FAILED) return false;
  const bool found = memmem(bytes, size, kMessage.data(), kMessage.size()) != nullptr;
  munmap(bytes, size);
  return found;
}

std::vector<std::string> linked_statically(const std::string& holder) {
  return {"Nothing attached: ARKODE is linked statically into " + holder +
              ", so its calls cannot be intercepted.",
          "Link it to SUNDIALS's shared libraries, or call RFRKAttach in the source."};
}

bool started_others() {
  rusage children{};
  return getrusage(RUSAGE_CHILDREN, &children) == 0 && children.ru_minflt > 0;
}

}  // namespace

std::vector<std::string> why_nothing_attached() {
  const std::string program = program_invocation_short_name;
  if (any_integrator_was_created()) {
    return {"Nothing attached: " + program + " created an ARKODE integrator, but took no step."};
  }
  if (holds_arkode("/proc/self/exe")) return linked_statically(program);
  const char* launched = std::getenv(kLaunchedVariable);
  if (launched != nullptr && launched != std::to_string(getpid())) return {};
  for (const std::string& library : loaded_libraries()) {
    const bool is_sundials = library.find("libsundials_") != std::string::npos;
    if (!is_sundials && holds_arkode(library)) return linked_statically(library);
  }
  if (arkode_is_loaded()) {
    return {"Nothing attached: " + program + " loads ARKODE, but created no integrator with it."};
  }
  if (started_others()) {
    return {program + " itself does not use ARKODE. A program that it started reports on its own."};
  }
  return {"Nothing attached: " + program + " does not use ARKODE."};
}

}  // namespace rfrk::run
