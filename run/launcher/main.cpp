// rfrk-run: sets the environment up, and becomes the program. So the program's exit status and
// signals need no forwarding.
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <stdexcept>

#include "launcher/program.hpp"
#include "protocol.hpp"

namespace rfrk::run {
namespace {

namespace fs = std::filesystem;

constexpr const char* kUsage = R"(usage: rfrk-run [OPTIONS] PROGRAM [ARGUMENTS]

Runs a program that uses SUNDIALS's ARKODE as a shared library, and says on stderr how much of its
energy's change was the time integrator's. On MPI: mpiexec -n 2 rfrk-run PROGRAM

  --correct          removes the integrator's part, from the steps and from the outputs
  --trace FILE       writes a line of CSV for each step, which rfrk-plot draws
  --config LIBRARY   loads a shared library whose RFRKConfigure says what to conserve
  --set KEY VALUE    passes an option to RFRKSetOptions, as in --set directions gradients
  --help             prints this
)";

/// A word of RFRK_OPTIONS.
std::string escaped(std::string_view word) {
  std::string text = "\"";
  for (const char letter : word) {
    if (letter == '"' || letter == '\\') text += '\\';
    text += letter;
  }
  return text + '"';
}

struct Request {
  std::string options;
  char** command = nullptr;  ///< null for --help

  void add(const std::string& key, const std::string& value) {
    const char* prefix = key.rfind("rfrk.", 0) == 0 ? "" : "rfrk.";
    options += ' ' + escaped(prefix + key) + ' ' + escaped(value);
  }
};

/// Paths become absolute, since the program may change its folder before it reads them.
Request parse(char** next) {
  Request request;
  while (*next != nullptr && **next == '-') {
    const std::string option = *next++;
    const auto operand = [&](const char* wanted) -> std::string {
      if (*next == nullptr || **next == '\0') throw std::runtime_error(option + " needs " + wanted);
      return *next++;
    };
    if (option == "--") break;
    if (option == "--help" || option == "-h") return request;
    if (option == "--correct") {
      request.add("method", "relaxation_free");
    } else if (option == "--trace") {
      request.add("trace", fs::absolute(operand("a file")));
    } else if (option == "--config") {
      const fs::path library = fs::absolute(operand("a library"));
      if (!fs::exists(library)) throw std::runtime_error("there is no file " + library.string());
      request.add("config", library);
    } else if (option == "--set") {
      const std::string key = operand("a key and a value");
      request.add(key, operand("a key and a value"));
    } else {
      throw std::runtime_error(option + " is no option; rfrk-run --help lists them");
    }
  }
  if (*next == nullptr) throw std::runtime_error("no program was named; see rfrk-run --help");
  request.command = next;
  return request;
}

/// In an installed prefix, wherever that is now, or else in the build tree.
fs::path find_library() {
  const fs::path bin = fs::read_symlink("/proc/self/exe").parent_path();
  const fs::path installed = (bin / RFRK_BIN_TO_LIB / RFRK_AUTO_SONAME).lexically_normal();
  for (const fs::path& library : {installed, bin.parent_path() / RFRK_AUTO_SONAME}) {
    if (fs::exists(library)) return library;
  }
  throw std::runtime_error(installed.string() + " is missing; move rfrk's prefix only as a whole");
}

void append(const char* variable, char separator, const std::string& value) {
  const char* old = std::getenv(variable);
  const std::string before = old != nullptr && *old != '\0' ? old + std::string(1, separator) : "";
  setenv(variable, (before + value).c_str(), 1);
}

void preload(const fs::path& library) {
  const std::string path = library;
  if (path.find_first_of(":;") != std::string::npos) {
    throw std::runtime_error("the loader takes no path with a colon or semicolon: " + path);
  }
  // LD_PRELOAD is split at spaces too, but the search path is not.
  const bool has_space = path.find(' ') != std::string::npos;
  if (has_space) append("LD_LIBRARY_PATH", ':', library.parent_path());
  append("LD_PRELOAD", ':', has_space ? library.filename() : library);
  // AddressSanitizer wants to be first, lest a library replace malloc. This one does not.
  append("ASAN_OPTIONS", ':', "verify_asan_link_order=0");
}

int launch(char** arguments) {
  const Request request = parse(arguments);
  if (request.command == nullptr) return std::fputs(kUsage, stdout) < 0 ? kRefused : 0;
  const std::string program = *request.command;
  const char* obstacle = obstacle_to_preloading(program);
  if (obstacle != nullptr && is_first_rank()) {
    say("Nothing will attach: " + program + " " + obstacle + ".");
  }
  preload(find_library());
  append(kOptionsVariable, ' ', request.options);
  setenv(kLaunchedVariable, std::to_string(getpid()).c_str(), 1);
  execvp(program.c_str(), request.command);

  const int cause = errno;
  const bool is_here = program.find('/') == std::string::npos && fs::exists(program);
  say("cannot run " + program + ": " + std::strerror(cause) +
      (cause == ENOENT && is_here ? "; write ./" + program + " for the one in this folder" : ""));
  return cause == ENOENT ? 127 : 126;  // as a shell does
}

}  // namespace
}  // namespace rfrk::run

int main(int /*argc*/, char** argv) try {
  return rfrk::run::launch(argv + 1);
} catch (const std::exception& error) {
  std::fprintf(stderr, "rfrk: %s\n", error.what());
  return rfrk::run::kRefused;
}
