#include "auto/record.hpp"

#include <cstdio>
#include <cstdlib>
#include <limits>
#include <locale>
#include <map>
#include <sstream>

namespace rfrk::run {
namespace {

/// No getter has a quantity's value, but the statistics do.
std::map<std::string, double> statistics_of(RFRK rf) {
  char* buffer = nullptr;
  std::size_t size = 0;
  std::FILE* file = open_memstream(&buffer, &size);
  if (file == nullptr) return {};
  RFRK_FN(RFRKPrintAllStats)(rf, file, SUN_OUTPUTFORMAT_CSV);
  std::fclose(file);
  std::istringstream fields(std::string(buffer, size));
  std::free(buffer);

  std::map<std::string, double> figures;
  for (std::string name, text;
       std::getline(fields, name, ',') && std::getline(fields, text, ',');) {
    std::istringstream number(text);
    number.imbue(std::locale::classic());
    if (!(number >> figures[name])) figures[name] = std::numeric_limits<double>::quiet_NaN();
  }
  return figures;
}

}  // namespace

void read_figures(RFRK rf, Record& record) {
  std::map<std::string, double> figures = statistics_of(rf);
  for (int index = 0;; ++index) {
    const std::string suffix = index == 0 ? "" : ' ' + std::to_string(index);
    if (figures.count("Value" + suffix) == 0) return;
    const auto figure = [&](const char* name) { return figures[name + suffix]; };
    record.budgets.push_back({figure("Start value"), figure("Value"), figure("Physics"),
                              figure("Defect"), figure("Removed")});
  }
}

bool Record::goes_on_in(const Record& later) const {
  return failure.empty() && later.process == process && later.module == module &&
         later.corrected == corrected && later.budgets.size() == budgets.size() &&
         later.start_time == output_time;
}

void Record::append(const Record& later) {
  end_time = later.end_time;
  output_time = later.output_time;
  steps += later.steps;
  failure = later.failure;
  for (std::size_t i = 0; i < budgets.size(); ++i) {
    budgets[i].value = later.budgets[i].value;
    budgets[i].physics += later.budgets[i].physics;
    budgets[i].defect += later.budgets[i].defect;
    budgets[i].removed += later.budgets[i].removed;
  }
}

}  // namespace rfrk::run
