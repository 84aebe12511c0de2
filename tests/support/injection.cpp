#include "support/injection.hpp"

namespace problems {
namespace {

using Callback = Rig::Callback;

int take_a_tour(Rig& rig, const Injection& injection) {
  int flag = 0;
  for (int n = 0; n < 4 && flag >= 0; ++n) {
    flag = n == 2 ? rig.restart() : 0;
    if (flag >= 0) flag = rig.step();
  }
  const bool holds = injection.front >= Rig::Front::step_hook;
  if (flag < 0 || !holds || injection.fault.callback == Callback::rate) return flag;
  const Vector output(N_VClone(rig.y()));
  N_VScale(1 + 1e-7, rig.y(), output);
  return RFRKCorrectOutput(rig.rf(), rig.t(), output);
}

bool is_alike_on_all_ranks(const Partition& cells, real value) {
  return cells.max(value) == -cells.max(-value);
}

}  // namespace

std::optional<long> inject_at_every_call(const Injection& injection) {
  const Callback callback = injection.fault.callback;
  const bool functional = callback == Callback::entropy || callback == Callback::gradient;
  const auto quantity = [&](const Rig& rig) { return functional ? rig.entropy() : rig.energy(); };
  Circles problem(injection.cells);
  Rig clean(injection.front, injection.kind, problem);
  if (!clean.use(callback)) return std::nullopt;
  const long in_set_up = clean.calls(callback);
  const double start = quantity(clean);
  EXPECT_EQ(take_a_tour(clean, injection), 0) << clean.messages.text();

  long flags = 0;
  for (long call = in_set_up; call < clean.calls(callback); ++call) {
    SCOPED_TRACE(testing::Message() << "front " << static_cast<int>(injection.front) << ", vector "
                                    << static_cast<int>(injection.kind) << ", callback "
                                    << static_cast<int>(callback) << ", call " << call << ", code "
                                    << injection.fault.code << ", plus " << injection.fault.addend);
    Rig rig(injection.front, injection.kind, problem);
    rig.use(callback);
    rig.fault = injection.fault;
    rig.fault.call = injection.here ? call : -1;
    const int flag = take_a_tour(rig, injection);
    EXPECT_TRUE(is_alike_on_all_ranks(injection.cells, static_cast<real>(flag))) << flag;
    EXPECT_TRUE(is_alike_on_all_ranks(injection.cells, rig.t()));
    if (flag < 0) {
      ++flags;
      EXPECT_GT(rig.messages.count("[rfrk error]"), 0);
      EXPECT_EQ(rig.restart(), 0);
      EXPECT_EQ(rig.step(), 0);
    }
    // A functional's NaN means a state outside its domain, which is no failure.
    const bool warned = injection.cells.max(static_cast<real>(rig.messages.count("warning"))) > 0;
    EXPECT_NEAR(quantity(rig) / start, 1, functional && warned ? 1e-3 : 1e-13);
    if (flag >= 0) {
      const double error = distance(entries_of(rig.y()), entries_of(clean.y()));
      EXPECT_LE(error, functional ? 1e-3 : 0);
    }
  }
  return flags;
}

}  // namespace problems
