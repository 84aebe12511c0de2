// The library on another SUNDIALS than it was built with. This program answers for that one.
#include <sundials/sundials_version.h>

#include "support/checks.hpp"

namespace {

std::array<int, 3> loaded = {SUNDIALS_VERSION_MAJOR, SUNDIALS_VERSION_MINOR,
                             SUNDIALS_VERSION_PATCH};

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): SUNDIALS's name
int SUNDIALSGetVersionNumber(int* major, int* minor, int* patch, char* label, int /*len*/) {
  *major = loaded[0];
  *minor = loaded[1];
  *patch = loaded[2];
  *label = '\0';
  return 0;
}

namespace problems {
namespace {

class AnotherSundials : public testing::Test {
 protected:
  void TearDown() override { loaded = own_; }

  Oscillator problem;
  Integrator run{problem, {FrontEnd::plain_erk, kRk4, 0.1}};
  RFRK rf = nullptr;

 private:
  std::array<int, 3> own_ = loaded;
};

TEST_F(AnotherSundials, EveryFirstCallNamesBothVersions) {
  for (const int digit : {1, 0}) {
    ++loaded[digit];
    const std::string both = "built with SUNDIALS " SUNDIALS_VERSION
                             ", but the program has loaded SUNDIALS " +
                             std::to_string(loaded[0]) + "." + std::to_string(loaded[1]);
    EXPECT_TRUE(refused(RFRKAttach(run.memory(), 0, run.y(), &rf), RFRK_UNSUPPORTED, both));
    EXPECT_TRUE(refused(RFRKAttachERKStep(run.memory(), Problem::rhs, 0, run.y(), &rf),
                        RFRK_UNSUPPORTED, both));
    EXPECT_TRUE(refused(RFRKCreate(0, run.y(), &rf), RFRK_UNSUPPORTED, both));
    EXPECT_EQ(RFRKStepCreate(Problem::rhs, 0, run.y(), run.context()), nullptr);
    EXPECT_THAT(RFRKGetLastMessage(), testing::HasSubstr("RFRKStepCreate: rfrk was " + both));
    EXPECT_EQ(RFRKLoadTable(kRk4), nullptr);
    EXPECT_THAT(RFRKGetLastMessage(), testing::HasSubstr("RFRKLoadTable: rfrk was " + both));
  }
}

TEST_F(AnotherSundials, AnotherPatchLevelServes) {
  ++loaded[2];
  ASSERT_EQ(RFRKAttach(run.memory(), 0, run.y(), &rf), 0);
  const Hook hook(rf);
  EXPECT_LE(energy_drift(run, problem, 5), 1e-15);
}

}  // namespace
}  // namespace problems
