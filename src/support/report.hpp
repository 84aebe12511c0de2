// Statistics in SUNDIALS's two output formats.
#pragma once

#include <cstdio>
#include <locale>
#include <sstream>

#include "support/error.hpp"
#include "support/real.hpp"

namespace rfrk::detail {

/// Collects named values, and prints them whatever the locale.
class Report {
 public:
  explicit Report(SUNOutputFormat format) : csv_(format == SUN_OUTPUTFORMAT_CSV) {
    if (!csv_ && format != SUN_OUTPUTFORMAT_TABLE) {
      fail(ARK_ILL_INPUT, "the output format is neither SUN_OUTPUTFORMAT_TABLE nor _CSV");
    }
    text_.imbue(std::locale::classic());
    text_.precision(std::numeric_limits<real>::max_digits10);
  }

  template <class Value>
  void add(const char* name, const Value& value) {
    if (csv_) {
      text_ << (text_.tellp() > 0 ? "," : "") << name << ',' << value;
    } else {
      text_.width(kNameWidth);
      text_ << std::left << name << " = " << value << '\n';
    }
  }

  void print(std::FILE* out) const {
    if (out == nullptr) fail(ARK_ILL_INPUT, "the output file is NULL");
    if (std::fprintf(out, "%s%s", text_.str().c_str(), csv_ ? "\n" : "") < 0) {
      fail(ARK_ILL_INPUT, "the output file cannot be written");
    }
  }

 private:
  static constexpr int kNameWidth = 28;
  bool csv_;
  std::ostringstream text_;
};

}  // namespace rfrk::detail
