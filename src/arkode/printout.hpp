// What ARKODE prints, for the facts that it has no getter for.
#pragma once

#include <cstdio>
#include <optional>

#include "support/real.hpp"

namespace rfrk::detail {

/// Lives in a buffer that the thread keeps, so it allocates only at first, and is valid only until
/// the thread makes the next one.
class Printout {
 public:
  template <class Print>
  explicit Printout(Print print) {
    print(rewound_file());
    text_ = finished_text();
  }

  [[nodiscard]] bool has(const char* words) const;
  [[nodiscard]] bool has_line(const char* beginning) const { return after(beginning) != nullptr; }

  /// The number that follows `beginning` on its line. Good to 15 digits.
  [[nodiscard]] std::optional<real> number(const char* beginning) const;

  /// Like number(), but fails if there is no such line: that says nothing about the fact.
  [[nodiscard]] real required(const char* beginning) const;

 private:
  static std::FILE* rewound_file();
  static const char* finished_text();
  [[nodiscard]] const char* after(const char* beginning) const;

  const char* text_;
};

/// Fails because a line that ARKODE has always printed is missing.
[[noreturn]] void fail_not_printed(const char* beginning);

}  // namespace rfrk::detail
