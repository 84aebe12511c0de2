// Where messages go.
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "support/checks.hpp"

namespace problems {
namespace {

using testing::HasSubstr;

void cause_an_error_and_a_warning(RFRK rf) {
  std::string key = "rfrk.unheard_of";
  std::array<char*, 2> argv = {nullptr, key.data()};
  EXPECT_EQ(RFRKSetOptions(rf, nullptr, nullptr, 2, argv.data()), 0);
  EXPECT_LT(RFRKSetMaxSkippedSteps(rf, -1), 0);
}

constexpr const char* kWarning = "rfrk.unheard_of is ignored";
constexpr const char* kError = "the limit on skipped steps is -1";

class Messages : public EachFrontEnd {
 protected:
  ~Messages() override { std::filesystem::remove(path); }

  [[nodiscard]] std::string logged() const {
    std::ifstream file(path);
    return {std::istreambuf_iterator<char>(file), {}};
  }

  /// What the two messages leave on stderr. They must leave nothing on stdout.
  static std::string on_stderr(RFRK rf) {
    testing::internal::CaptureStdout();
    testing::internal::CaptureStderr();
    cause_an_error_and_a_warning(rf);
    EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
    return testing::internal::GetCapturedStderr();
  }

  Oscillator problem;
  std::string path = testing::TempDir() + "rfrk_log_" + std::to_string(getpid());
};
FOR_FRONT_ENDS(Messages);

TEST_P(Messages, ReachStderrByDefault) {
  const Integrator run(problem, with(0.25));
  EXPECT_THAT(on_stderr(run.rf()), AllOf(HasSubstr(kWarning), HasSubstr(kError)));
}

#if RFRK_HAVE_LOGGER

SUNLogger logger_of(SUNContext context) {
  SUNLogger logger = nullptr;
  check(SUNContext_GetLogger(context, &logger));
  return logger;
}

TEST_P(Messages, FollowTheLoggerToItsFile) {
  const Integrator run(problem, with(0.25));
  check(SUNLogger_SetErrorFilename(logger_of(run.context()), path.c_str()));
  check(SUNLogger_SetWarningFilename(logger_of(run.context()), path.c_str()));
  EXPECT_EQ(on_stderr(run.rf()), "");
  EXPECT_THAT(logged(), AllOf(HasSubstr(kWarning), HasSubstr(kError)));

  EXPECT_EQ(RFRKStepCreate(nullptr, 0, run.y(), run.context()), nullptr);
  EXPECT_THAT(logged(), HasSubstr("RFRKStepCreate: the right-hand side function is NULL"));
}

TEST_P(Messages, OfAGetterPassTheLoggerBySinceItMayBeGone) {
  const Integrator run(problem, with(0.25));
  check(SUNLogger_SetErrorFilename(logger_of(run.context()), path.c_str()));
  testing::internal::CaptureStderr();
  EXPECT_LT(RFRKGetLastEpsilon(run.rf(), nullptr), 0);
  EXPECT_THAT(testing::internal::GetCapturedStderr(), HasSubstr("[rfrk error] RFRKGetLast"));
  EXPECT_EQ(logged(), "");
}

TEST_P(Messages, GoToTheErrorFileInPlaceOfTheLogger) {
  const Capture file;
  const Integrator run(problem, with(0.25));
  check(SUNLogger_SetErrorFilename(logger_of(run.context()), path.c_str()));
  check(RFRKSetErrFile(run.rf(), file));
  EXPECT_EQ(on_stderr(run.rf()), "");
  EXPECT_EQ(logged(), "");
  EXPECT_THAT(file.text(), AllOf(HasSubstr(kWarning), HasSubstr(kError)));
}

#if SUNDIALS_LOGGING_LEVEL >= 2
TEST_P(Messages, PutWarningsWhereTheEnvironmentSays) {
  setenv("SUNLOGGER_WARNING_FILENAME", path.c_str(), 1);
  const Integrator run(problem, with(0.25));
  EXPECT_THAT(on_stderr(run.rf()), AllOf(Not(HasSubstr(kWarning)), HasSubstr(kError)));
  EXPECT_THAT(logged(), AllOf(HasSubstr("[WARNING]"), HasSubstr(kWarning)));
  unsetenv("SUNLOGGER_WARNING_FILENAME");
}
#endif

#endif

}  // namespace
}  // namespace problems
