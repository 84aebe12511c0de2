#include "auto/summary.hpp"

#include <unistd.h>

#include <algorithm>
#include <mutex>

#include "auto/absence.hpp"
#include "auto/attachment.hpp"
#include "auto/registry.hpp"
#include "auto/wording.hpp"
#include "protocol.hpp"

namespace rfrk::run {
namespace {

constexpr std::size_t kMostRuns = 2;

/// The last of the runs may yet go on. Of the others, only those that will be shown are kept.
struct Summary {
  std::mutex mutex;
  std::vector<Record> runs;
  long hidden = 0;
  std::string left_alone;

  void keep_the_longest() {
    // A failure must not go unsaid, however short its run.
    const auto matters_less = [](const Record& a, const Record& b) {
      return std::pair(!a.failure.empty(), a.steps) < std::pair(!b.failure.empty(), b.steps);
    };
    for (; runs.size() > kMostRuns; ++hidden) {
      runs.erase(std::min_element(runs.begin(), runs.end(), matters_less));
    }
  }
};

Summary& summary() {
  static auto* const all = new Summary;  // it must outlive all static objects
  return *all;
}

/// A child that was forked inherits the records, but they are its parent's to print.
const pid_t first_process = getpid();

/// It runs after the program's own destructors, which may free integrators.
[[gnu::destructor]] void print_summary() {
  if (has_refused() || !is_first_rank()) return;
  for (const auto& integrator : all_integrators()) {
    if (integrator->attachment) integrator->attachment->close();
  }
  Summary& all = summary();
  const std::lock_guard<std::mutex> lock(all.mutex);
  const auto inherited = [](const Record& run) { return run.process != getpid(); };
  all.runs.erase(std::remove_if(all.runs.begin(), all.runs.end(), inherited), all.runs.end());
  if (all.runs.empty() && getpid() != first_process) return;
  all.keep_the_longest();

  std::vector<std::string> lines;
  for (const Record& run : all.runs) {
    for (std::string& line : lines_about(run)) lines.push_back(std::move(line));
  }
  if (all.hidden > 0) {
    lines.push_back(
        "Runs of other integrators, which are not shown: " + std::to_string(all.hidden) + '.');
  }
  if (!all.left_alone.empty()) lines.push_back(all.left_alone);
  if (lines.empty()) lines = why_nothing_attached();
  if (!lines.empty()) std::fflush(nullptr);  // these lines come last, also in a shared file
  for (const std::string& line : lines) say(line);
}

}  // namespace

void add_to_summary(const Record& record) {
  Summary& all = summary();
  const std::lock_guard<std::mutex> lock(all.mutex);
  if (!all.runs.empty() && all.runs.back().goes_on_in(record)) {
    all.runs.back().append(record);
    return;
  }
  all.keep_the_longest();
  all.runs.push_back(record);
}

void note_left_alone(const std::string& line) {
  Summary& all = summary();
  const std::lock_guard<std::mutex> lock(all.mutex);
  if (all.left_alone.empty()) all.left_alone = line;
}

}  // namespace rfrk::run
