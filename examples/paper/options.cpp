#include "options.hpp"

#include <CLI/CLI.hpp>
#include <cmath>
#include <map>

#include "problems/integrator.hpp"
#include "problems/small.hpp"

namespace paper {
namespace {

const std::map<std::string, RFRKMethod>& methods() {
  static const std::map<std::string, RFRKMethod> all = {{"rk", RFRK_NONE},
                                                        {"r-rk", RFRK_RELAXATION},
                                                        {"idt-rk", RFRK_IDT},
                                                        {"rf-rk", RFRK_RELAXATION_FREE},
                                                        {"unguarded", RFRK_RELAXATION_FREE}};
  return all;
}

/// The library decides which tables it takes.
std::string table_objection(const std::string& name) {
  problems::Oscillator problem;
  const problems::Integrator probe(problem, {});
  RFRKSetErrFile(probe.rf(), nullptr);
  return RFRKStepSetTableName(probe.memory(), name.c_str()) == 0 ? "" : RFRKGetLastMessage();
}

std::string positive_objection(const std::string& text) {
  char* end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  return *end == '\0' && std::isfinite(value) && value > 0 ? ""
                                                           : text + " is not a positive number";
}

void declare(CLI::App& app, Options& options) {
  const CLI::Validator positive(positive_objection, "POSITIVE");
  const auto list = [&](const char* flag, std::vector<std::string>& values, const char* help) {
    return app.add_option(flag, values, help)->delimiter(',')->capture_default_str();
  };
  const auto number = [&](const char* flag, double& value, const std::string& help) {
    if (value < 0) return;
    app.add_option(flag, value, help + (value == 0 ? " (default: the case's own)" : ""))
        ->check(positive)
        ->default_str(value == 0 ? "" : CLI::detail::to_string(value));
  };
  if (!options.methods.empty()) {
    list("-m,--method", options.methods, "Methods")->check(CLI::IsMember(options.known_methods));
  }
  if (!options.tables.empty()) {
    list("-t,--table", options.tables, "Tables, by RFRK_ or ARKODE_ name")
        ->check(CLI::Validator(table_objection, "TABLE"));
  }
  if (!options.orders.empty()) {
    app.add_option("--order", options.orders, "Orders of ARKStep's default tables")
        ->delimiter(',')
        ->capture_default_str()
        ->check(CLI::Range(2, 5));
  }
  if (!options.cases.empty()) {
    const std::vector<std::string> known = options.cases;
    list("-c,--case", options.cases, "Cases")->check(CLI::IsMember(known));
  }
  number("-s,--step", options.step, options.step_help);
  number("-e,--end-time", options.end_time, "End time");
  if (options.size > 0) {
    app.add_option("-n,--size", options.size, options.size_help)
        ->check(CLI::Range(4L, 1L << 28))
        ->capture_default_str();
  }
  options.output = options.name + ".csv";
  app.add_option("-o,--output", options.output, "CSV file to write")->capture_default_str();
}

int parse_and_run(int argc, char** argv, Options& options, void (*body)(const Options&)) {
  CLI::App app(options.description, options.name);
  declare(app, options);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    if (problems::MpiSession::rank() == 0) app.exit(error);
    return error.get_exit_code() == 0 ? 0 : 2;
  }
  body(options);
  return 0;
}

}  // namespace

RFRKMethod method_of(const std::string& name) { return methods().at(name); }

Options functional_defaults(std::string name, std::string description) {
  Options options(std::move(name), std::move(description));
  options.methods = {"rk", "rf-rk"};
  options.tables = {"RFRK_RK_4_4"};
  options.step = options.end_time = 0;
  return options;
}

int run_driver(int argc, char** argv, Options (*defaults)(),
               void (*body)(const Options&)) noexcept {
  try {
    Options options = defaults();
    const auto run = [&] { return parse_and_run(argc, argv, options, body); };
    return options.distributed ? problems::run_program(argc, argv, run) : run();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
}

}  // namespace paper
