// std::optional for the numbers of every step.
#pragma once

#include <optional>

namespace rfrk::detail {

/// GCC keeps a std::optional in memory and copies it whole, which stalls on the separate stores of
/// its value and its flag. That took a sixth of a step on 64 entries. This stays in registers.
template <class Value>
class Maybe {
 public:
  Maybe() = default;
  Maybe(std::nullopt_t /*nothing*/) {}
  Maybe(const Value& value) : value_(value), there_(true) {}
  operator std::optional<Value>() const { return there_ ? std::optional(value_) : std::nullopt; }

  explicit operator bool() const { return there_; }
  const Value& operator*() const { return value_; }
  const Value* operator->() const { return &value_; }
  [[nodiscard]] Value value_or(const Value& other) const { return there_ ? value_ : other; }
  void reset() { there_ = false; }

 private:
  Value value_{};
  bool there_ = false;
};

}  // namespace rfrk::detail
