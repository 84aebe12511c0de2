// What the drivers write: a CSV file, and progress on a terminal. Only rank 0 writes.
#pragma once

#include <chrono>
#include <fstream>
#include <map>
#include <string>
#include <variant>
#include <vector>

namespace paper {

bool is_root();

/// Numbers get all their digits and a decimal point, whatever the locale.
class Csv {
 public:
  using Row = std::map<std::string, std::variant<std::string, double>>;

  /// Throws, on all ranks, if the file cannot be written.
  Csv(std::string path, std::vector<std::string> columns);

  /// Columns that the row lacks stay empty.
  void write(const Row& row);

  /// Throws if anything was lost.
  void close();

 private:
  void require_good();

  std::string path_;
  std::vector<std::string> columns_;
  std::ofstream file_;
};

/// Shows on stderr, if that is a terminal, once a run has taken half a second.
class Progress {
 public:
  explicit Progress(std::string label);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void update(double fraction);

 private:
  std::string label_;
  std::chrono::steady_clock::time_point next_;
  bool wanted_;
  bool shown_ = false;
};

}  // namespace paper
