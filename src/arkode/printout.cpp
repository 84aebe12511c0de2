#include "arkode/printout.hpp"

#include <cstdlib>
#include <cstring>
#include <new>

#include "support/error.hpp"

namespace rfrk::detail {
namespace {

struct Stream {
  Stream() : file(open_memstream(&buffer, &size)) {
    if (file == nullptr) throw std::bad_alloc();
  }
  ~Stream() {
    std::fclose(file);
    std::free(buffer);  // NOLINT(clang-analyzer-unix.Malloc): fclose hands it over, unfreed
  }
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;

  char* buffer = nullptr;
  std::size_t size = 0;
  std::FILE* file;
};

Stream& stream() {
  thread_local Stream kept;
  return kept;
}

}  // namespace

std::FILE* Printout::rewound_file() {
  std::rewind(stream().file);
  std::fputc('\n', stream().file);
  return stream().file;
}

const char* Printout::finished_text() {
  if (std::fputc('\0', stream().file) != 0 || std::fflush(stream().file) != 0) {
    throw std::bad_alloc();
  }
  return stream().buffer;
}

bool Printout::has(const char* words) const { return std::strstr(text_, words) != nullptr; }

const char* Printout::after(const char* beginning) const {
  for (const char* at = text_; (at = std::strstr(at + 1, beginning)) != nullptr;) {
    if (at[-1] == '\n') return at + std::strlen(beginning);
  }
  return nullptr;
}

// strtod reads the number in the locale that printed it.
std::optional<real> Printout::number(const char* beginning) const {
  const char* digits = after(beginning);
  if (digits == nullptr) return std::nullopt;
  // Rounding twice could miss the double that was printed.
  if constexpr (sizeof(real) <= sizeof(double)) {
    return static_cast<real>(std::strtod(digits, nullptr));
  }
  return static_cast<real>(std::strtold(digits, nullptr));
}

real Printout::required(const char* beginning) const {
  const std::optional<real> value = number(beginning);
  if (!value) fail_not_printed(beginning);
  return *value;
}

void fail_not_printed(const char* beginning) {
  fail(RFRK_UNSUPPORTED,
       "SUNDIALS %s does not print the line \"%s\", from which this hook learns what ARKODE has no "
       "getter for; RFRKAttach does without it",
       SUNDIALS_VERSION, beginning);
}

}  // namespace rfrk::detail
