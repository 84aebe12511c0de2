#include "child.hpp"

#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <stdexcept>
#include <utility>

namespace bench {
namespace {

std::string read_until(int last, std::FILE* file) {
  std::string text;
  for (int letter = std::fgetc(file); letter != last && letter != EOF; letter = std::fgetc(file)) {
    text += static_cast<char>(letter);
  }
  return text;
}

}  // namespace

Child::Child(std::vector<std::string> command) : errors_(std::tmpfile()) {
  // Unlike a pipe, a socket can be written to without a signal if the child has died.
  std::array<int, 2> ends{};
  if (!errors_ || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    throw std::runtime_error(std::string("no channel to a child: ") + std::strerror(errno));
  }
  channel_.reset(fdopen(ends[0], "r"));
  if (!channel_) throw std::bad_alloc();
  std::vector<char*> arguments(command.size() + 1);
  for (std::size_t i = 0; i < command.size(); ++i) arguments[i] = command[i].data();

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(errors_.get()), STDERR_FILENO);
  const int error =
      posix_spawn(&process_, command[0].c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (error != 0) throw std::runtime_error(command[0] + ": " + std::strerror(error));
}

Child::~Child() {
  if (process_ != 0) wait();
}

std::string Child::ask(const std::string& line) {
  const std::string sent = line + '\n';
  send(fileno(channel_.get()), sent.data(), sent.size(), MSG_NOSIGNAL);
  std::string answer = read_until('\n', channel_.get());
  if (answer.empty()) throw std::runtime_error("the program gave no answer: " + finish());
  return answer;
}

std::string Child::finish() {
  const bool succeeded = wait();
  std::rewind(errors_.get());
  std::string said = read_until(EOF, errors_.get());
  if (!succeeded) throw std::runtime_error("the program failed: " + said);
  return said;
}

bool Child::wait() {
  shutdown(fileno(channel_.get()), SHUT_WR);
  int status = 0;
  return waitpid(std::exchange(process_, 0), &status, 0) > 0 && status == 0;
}

}  // namespace bench
