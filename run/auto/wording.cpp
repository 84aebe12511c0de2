#include "auto/wording.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <locale>
#include <sstream>

namespace rfrk::run {
namespace {

/// A part of a change counts for little below this share of another.
constexpr double kMinorShare = 0.01;
constexpr std::size_t kMostQuantities = 4;

std::string number(double value, int digits, std::ios::fmtflags flags = {}) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.flags(flags);
  text.precision(digits);
  text << value;
  return text.str();
}

std::string plain(real value) { return number(static_cast<double>(value), 6); }

/// One quantity's budget, with the level below which its figures are round-off.
class Account {
 public:
  Account(const Budget& budget, long steps)
      : budget_(budget),
        noise_(16 * static_cast<double>(std::numeric_limits<real>::epsilon()) *
               std::sqrt(static_cast<double>(steps)) *
               std::max(std::abs(budget.start), std::abs(budget.value))) {}

  [[nodiscard]] std::string change(const std::string& name) const {
    const double change = budget_.value - budget_.start;
    const std::string start = number(budget_.start, 6);
    if (std::isnan(change)) return name + " was not measured.";
    if (is_noise(change)) return name + " stayed at " + start + ", to round-off.";
    return name + " went from " + start + " to " + number(budget_.value, 6) + ", a change of " +
           amount(change) + '.';
  }

  [[nodiscard]] std::string shares(bool corrected) const {
    std::string text = "The problem itself added " + amount(budget_.physics);
    if (!measured()) {
      text = "The problem's own part of that could not be measured";
    } else if (drifts() || conservative()) {
      text += ", and the integrator " + amount(budget_.defect);
    } else {
      text += ", and the integrator too little to tell beside that";
    }
    if (corrected) text += "; rfrk took back " + amount(budget_.removed);
    const double rest =
        budget_.value - budget_.start - (budget_.physics + budget_.defect - budget_.removed);
    if (measured() && !is_noise(rest)) {
      text += "; the program's resets and step function added " + amount(rest);
    }
    return text + '.';
  }

  [[nodiscard]] bool measured() const { return !std::isnan(budget_.physics); }
  [[nodiscard]] bool drifts() const { return !is_noise(budget_.defect); }
  [[nodiscard]] bool conservative() const { return is_minor(budget_.physics, budget_.defect); }
  [[nodiscard]] bool defect_is_minor() const { return is_minor(budget_.defect, budget_.physics); }
  [[nodiscard]] bool mended() const {
    return is_minor(budget_.defect - budget_.removed, budget_.defect);
  }

 private:
  [[nodiscard]] bool is_noise(double value) const { return std::abs(value) <= noise_; }
  [[nodiscard]] bool is_minor(double part, double other) const {
    return is_noise(part) || std::abs(part) < kMinorShare * std::abs(other);
  }
  [[nodiscard]] std::string amount(double value) const {
    return is_noise(value) ? "0" : number(value, 2, std::ios::scientific | std::ios::showpos);
  }

  Budget budget_;
  double noise_;
};

std::string quantity_name(const Record& record, std::size_t index) {
  if (record.quantity == Quantity::sum_of_squares) return "The energy (the sum of squares)";
  if (record.quantity == Quantity::mass_product) return "The energy (y'My, with the mass matrix)";
  return record.budgets.size() == 1 ? "The configured quantity"
                                    : "Quantity " + std::to_string(index);
}

std::string advice(const Record& record, const Account& account) {
  if (record.differentiated) return "ARKODE's adjoint would not see a correction, so none is made.";
  if (!account.measured()) {
    return "To measure it, give the right-hand side to RFRKSetRhsFn in a --config library.";
  }
  const std::string or_another =
      record.quantity == Quantity::configured
          ? ""
          : " If the problem conserves another quantity, name that one with --config.";
  if (!account.conservative() && account.defect_is_minor()) {
    return "The change is the problem's own, so a correction gains little." + or_another;
  }
  if (!account.drifts())
    return "The integrator adds only round-off, so there is nothing to correct.";
  if (record.corrected && account.mended()) {
    return "The integrator's part is gone. Compare the results with a plain run's.";
  }
  if (record.corrected) {
    return "Taking back the rest could have cost accuracy; a smaller step shrinks it." + or_another;
  }
  if (record.module == Module::sprk) {
    return "A symplectic method's error in the energy stays bounded; --correct would give that up.";
  }
  if (account.conservative()) {
    return "The drift is the integrator's. Remove it with rfrk-run --correct.";
  }
  return "Both parts count. Try rfrk-run --correct, which keeps the problem's." + or_another;
}

}  // namespace

std::vector<std::string> lines_about(const Record& record) {
  std::vector<std::string> lines = {
      std::string(record.corrected ? "Corrected " : "Observed ") + std::to_string(record.steps) +
      (record.steps == 1 ? " step of " : " steps of ") + name_of(record.module) +
      ", from t = " + plain(record.start_time) + " to " + plain(record.end_time) + '.'};
  const std::size_t count = record.steps > 0 ? record.budgets.size() : 0;
  for (std::size_t i = 0; i < std::min(count, kMostQuantities); ++i) {
    const Account account(record.budgets[i], record.steps);
    lines.push_back(account.change(quantity_name(record, i)));
    lines.push_back(account.shares(record.corrected));
  }
  if (count > kMostQuantities) lines.emplace_back("--trace has the other quantities too.");
  if (!record.failure.empty()) {
    lines.push_back("There rfrk gave up, and the program went on without it: " + record.failure);
  } else if (count > 0) {
    lines.push_back(advice(record, Account(record.budgets.front(), record.steps)));
  }
  return lines;
}

}  // namespace rfrk::run
