// Another program, which answers each line that it is sent with one of its own.
#pragma once

#include <sys/types.h>

#include <cstdio>
#include <memory>
#include <string>
#include <vector>

namespace bench {

/// Each call throws if the program cannot be started or has failed.
class Child {
 public:
  /// The command's first word is a path.
  explicit Child(std::vector<std::string> command);
  ~Child();
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  std::string ask(const std::string& line);

  /// Ends its input, waits for it, and returns what it wrote to stderr.
  std::string finish();

 private:
  struct Closer {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };
  using File = std::unique_ptr<std::FILE, Closer>;

  /// Returns whether it succeeded.
  bool wait();

  File channel_;
  File errors_;
  pid_t process_ = 0;
};

}  // namespace bench
