#include "output.hpp"

#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <cstring>
#include <utility>

#include "problems/partition.hpp"

namespace paper {

using namespace std::chrono_literals;

bool is_root() { return problems::MpiSession::rank() == 0; }

Csv::Csv(std::string path, std::vector<std::string> columns)
    : path_(std::move(path)), columns_(std::move(columns)) {
  if (is_root()) file_.open(path_);
  Row header;
  for (const std::string& column : columns_) header[column] = column;
  write(header);
  require_good();
}

void Csv::write(const Row& row) {
  if (!is_root()) return;
  for (const std::string& column : columns_) {
    const auto cell = row.find(column);
    if (cell != row.end() && std::holds_alternative<double>(cell->second)) {
      // The shortest text that reads back as the same double.
      std::array<char, 32> text{};
      std::to_chars(text.data(), text.data() + text.size() - 1, std::get<double>(cell->second));
      file_ << text.data();
    } else if (cell != row.end()) {
      file_ << std::get<std::string>(cell->second);
    }
    file_ << (&column == &columns_.back() ? '\n' : ',');
  }
}

void Csv::require_good() {
  const bool failed = is_root() && !file_.flush();
  const std::string reason = failed ? std::strerror(errno) : "";
  using problems::MpiSession;
  const auto ranks = MpiSession::size() > 1 ? problems::Partition::distributed(MpiSession::size())
                                            : problems::Partition(1);
  if (ranks.max(failed ? 1 : 0) > 0)
    throw std::runtime_error("cannot write " + path_ + ": " + reason);
}

void Csv::close() {
  require_good();
  if (is_root()) std::printf("Wrote %s\n", path_.c_str());
}

Progress::Progress(std::string label)
    : label_(std::move(label)),
      next_(std::chrono::steady_clock::now() + 500ms),
      wanted_(is_root() && isatty(STDERR_FILENO) != 0) {}

Progress::~Progress() {
  if (shown_) std::fprintf(stderr, "\r\033[K");
}

void Progress::update(double fraction) {
  if (!wanted_ || std::chrono::steady_clock::now() < next_) return;
  std::fprintf(stderr, "\r%s: %3.0f%%", label_.c_str(), 100 * fraction);
  next_ = std::chrono::steady_clock::now() + 200ms;
  shown_ = true;
}

}  // namespace paper
