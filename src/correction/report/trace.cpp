#include "correction/report/trace.hpp"

#include <array>
#include <charconv>
#include <utility>

namespace rfrk::detail {
namespace {

/// With all its digits, and in no locale. An unknown number is an empty field.
void put(std::FILE* file, real number, bool known = true) {
  std::array<char, 48> text{};
  if (known) std::to_chars(text.data(), &text.back(), number);
  std::fputs(text.data(), file);
}

}  // namespace

bool Trace::write(const StepReport& report, const State& state) {
  constexpr std::array<const char*, 7> kActions = {
      "corrected", "redirected", "borrowed", "left_alone", "idle", "skipped", "observed"};
  const Ledger& ledger = state.ledger;
  if (std::exchange(columns_, ledger.size()) != ledger.size()) {
    std::fputs("t,h,action,value,physics,defect,removed", file_);
    for (int i = 1; i < ledger.size(); ++i) {
      std::fprintf(file_, ",value_%d,physics_%d,defect_%d,removed_%d", i, i, i, i);
    }
    std::fputc('\n', file_);
  }
  put(file_, state.time);
  std::fputc(',', file_);
  put(file_, report.h);
  std::fprintf(file_, ",%s", kActions[static_cast<int>(report.action)]);
  const bool measured = !state.statistics.unmeasured;
  for (int i = 0; i < ledger.size(); ++i) {
    const Budget& budget = ledger[i].budget;
    for (const auto& [number, known] : {std::pair{ledger[i].value, ledger.started()},
                                        {budget.physics, measured},
                                        {budget.defect, measured},
                                        {budget.removed, true}}) {
      std::fputc(',', file_);
      put(file_, number, known);
    }
  }
  return std::fputc('\n', file_) != EOF && std::ferror(file_) == 0;
}

}  // namespace rfrk::detail
