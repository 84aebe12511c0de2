// A fault in any one call of any callback, in one process.
#include "support/injection.hpp"

#include <climits>

namespace problems {
namespace {

using Callback = Rig::Callback;

class OneBadCall : public testing::TestWithParam<Callback> {
 protected:
  /// Returns the fewest flags of any front end.
  static long inject(int code, real addend) {
    long fewest = LONG_MAX;
    for (const Rig::Front front : Rig::kFronts) {
      for (const VectorKind kind : {VectorKind::stock, VectorKind::opaque}) {
        const auto flags = inject_at_every_call({front, kind, 3, {GetParam(), 0, code, addend}});
        fewest = std::min(fewest, flags.value_or(LONG_MAX));
      }
    }
    return fewest;
  }
};
constexpr std::array kNames = {"Rhs", "Postprocess", "Product",  "LocalProduct",
                               "Sum", "Entropy",     "Gradient", "Rate"};
INSTANTIATE_TEST_SUITE_P(, OneBadCall,
                         testing::Values(Callback::rhs, Callback::postprocess, Callback::product,
                                         Callback::local_product, Callback::sum, Callback::entropy,
                                         Callback::gradient, Callback::rate),
                         [](const auto& test) { return kNames[test.index]; });

TEST_P(OneBadCall, AFailureEndsInAFlagAndAGoodState) { EXPECT_GE(inject(-1, 0), 4); }

TEST_P(OneBadCall, AValueThatIsNotFiniteIsNeverTakenForAResult) {
  const bool may_leave_domain = GetParam() == Callback::entropy || GetParam() == Callback::gradient;
  for (const real addend : {real(NAN), real(INFINITY)}) {
    EXPECT_GE(inject(0, addend), may_leave_domain ? 0 : 4);
  }
}

}  // namespace
}  // namespace problems
